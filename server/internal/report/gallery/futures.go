package gallery

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const (
	// FirstYear is that of the series of [Project].
	FirstYear = 2025
	// Years is how many they have.
	Years = 14

	statistics = `, "statistics": {"catch": "median(catch[2029:2038])", "risk": "max(mean(ssb[2029:2038] < 107000, iter))",
		"iav": "median(change(catch)[2029:2038])", "green": "mean(ssb > bmsy && f < 0.3)"}, "kobe": {"biomass": "ssb / bmsy", "fishing": "f / 0.3"}`
)

// Project runs a stock of surplus production on some futures, counted from 1. Each has a reference point of its
// own, and now and then a catch that is missing. Later rules fish less below the trigger, and later models grow slower.
func Project(cell Values, first, count int) []*pb.Series {
	ssb, catch, f, bmsy := &pb.Series{Name: "ssb"}, &pb.Series{Name: "catch"}, &pb.Series{Name: "f"}, &pb.Series{Name: "bmsy"}
	for year := range int32(Years) {
		ssb.Years = append(ssb.Years, FirstYear+year)
	}
	catch.Years, f.Years = ssb.GetYears(), ssb.GetYears()
	for future := first; future < first+count; future++ {
		random := rand.New(rand.NewPCG(uint64(future), 1))
		capacity := 400_000 * math.Exp(0.08*random.NormFloat64())
		stock := 0.3 * capacity
		bmsy.Values = append(bmsy.Values, capacity/2)
		for range Years {
			rate := cell["Ftarget"] * math.Pow(min(stock/cmp.Or(cell["Btrigger"], 150_000), 1), 1+0.3*cell["rule"]) * math.Exp(0.1*random.NormFloat64())
			ssb.Values, catch.Values, f.Values = append(ssb.Values, stock), append(catch.Values, rate*stock), append(f.Values, rate)
			stock = max(stock*(1+(0.6-0.04*cell["model"])*(1-stock/capacity)-rate), 1000) * math.Exp(0.13*random.NormFloat64())
		}
		if future%50 == 7 {
			catch.Values[len(catch.Values)-Years] = math.NaN()
		}
	}
	return []*pb.Series{ssb, catch, f, bmsy}
}

// ByFuture returns an exhibit with statistics, whose simulator is [Project].
func ByFuture(name, parameters, settings string, full int) Exhibit {
	return Exhibit{name, `"parameters": [` + parameters + `], ` + safely + statistics + settings +
		fmt.Sprintf(`, "iterations": {"full": %d, "block": %d, "fresh": %[1]d}`, full, max(full/40, 25)), nil, 30, 0}
}

func byFuture() []Exhibit {
	const target = `{"name": "Ftarget", "min": 0.1, "max": 0.4, "step": 0.05}`
	begun := ByFuture("futures-begun", coarse, "", 200)
	begun.Rounds = 1
	return []Exhibit{
		ByFuture("futures", coarse, "", 200), begun,
		ByFuture("futures-compared", fmt.Sprintf(`{"name": "rule", "labels": ["A", %q]}, %s, %s`, HostileLabel, target, worlds), across+`, "for_each": ["rule"]`, 100),
	}
}
