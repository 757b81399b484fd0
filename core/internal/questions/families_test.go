package questions

import (
	"flag"
	"path/filepath"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

var histories = flag.String("histories", "", "the `folder` into which BenchmarkLifeHistories wrote its tables")

// A family holds studies of one kind. The search's settings were chosen on the first half alone.
type family struct {
	name           string
	tuning, report []study
}

// ofStocks gives three stocks to each half, each with the futures of several seeds.
func ofStocks(name string, seeds uint64, of func(s stock.Stock, seed uint64) study) family {
	half := func(stocks []stock.Stock) (studies []study) {
		for seed := range seeds {
			studies = append(studies, list.Map(stocks, func(s stock.Stock) study { return of(s, seed+1) })...)
		}
		return studies
	}
	return family{name, half(stock.All[:3]), half(stock.All[3:])}
}

// ofTables deals the studies to the halves in turn.
func ofTables(name string, studies []study, change func(*study)) family {
	f := family{name: name}
	for i, s := range studies {
		if change(&s); i%2 == 0 {
			f.tuning = append(f.tuning, s)
		} else {
			f.report = append(f.report, s)
		}
	}
	return f
}

var fourRisks = core.Limits{Metric: "risk", Limits: []float64{0.01, 0.025, 0.05, 0.1}}

func tradingOff(s *study) { s.TradeOff = &fourRisks }

func inventedFamilies() []family {
	plain := func(f form, futures int) func(stock.Stock, uint64) study {
		return func(s stock.Stock, seed uint64) study { return invented(s, f, futures, seed) }
	}
	changed := func(f form, futures int, change func(*study)) func(stock.Stock, uint64) study {
		return func(s stock.Stock, seed uint64) study {
			t := invented(s, f, futures, seed)
			change(&t)
			return t
		}
	}
	at := func(limit float64) func(stock.Stock, uint64) study {
		return changed(twoParameters, 500, func(s *study) { *s = s.under(limit) })
	}
	var peaks []study
	for seed := range uint64(40) {
		peaks = append(peaks, twoPeaks(seed))
	}
	return []family{
		ofStocks("100 futures", 10, plain(twoParameters, 100)),
		ofStocks("200 futures", 8, plain(twoParameters, 200)),
		ofStocks("limit 0.01", 6, at(0.01)),
		ofStocks("limit 0.02", 6, at(0.02)),
		ofStocks("limit 0.1", 6, at(0.1)),
		ofStocks("a seed for each cell", 8, seededByCell),
		ofStocks("rare bumps", 6, changed(twoParameters, 500, func(s *study) { *s = s.roughened("with bumps", rareBumps) })),
		ofTables("two broad peaks", peaks, asItIs),
		ofStocks("variants", 4, changed(sixVariants, 200, eachVariant)),
		ofStocks("trade-offs", 6, changed(twoParameters, 500, tradingOff)),
		ofStocks("three parameters", 4, plain(threeParameters, 200)),
		ofStocks("four or five parameters", 4, func(s stock.Stock, seed uint64) study {
			return invented(s, []form{fourParameters, fiveParameters}[seed%2], 200, seed)
		}),
	}
}

func nineTables(t testing.TB) (studies []study) {
	for _, name := range []string{"cod", "cod-capped", "plaice-annual", "plaice-biennial", "megrim", "haddock", "plaice-fine", "plaice-ties", "pollack"} {
		studies = append(studies, tables(t, name+".csv")...)
	}
	return studies
}

func realFamilies(t testing.TB) []family {
	nine := nineTables(t)
	otherLimits := family{name: "real tables, other limits"}
	for _, limit := range []float64{0.01, 0.02, 0.1} {
		f := ofTables("", nine, func(s *study) { *s = s.under(limit) })
		otherLimits.tuning, otherLimits.report = append(otherLimits.tuning, f.tuning...), append(otherLimits.report, f.report...)
	}
	return []family{
		ofTables("real tables", nine, asItIs),
		otherLimits,
		ofTables("real variants", slices.Concat(tables(t, "variants/cod.csv"), tables(t, "variants/haddock.csv")), eachVariant),
		ofTables("real models", modelTables(t), safeInEach),
	}
}

// hardCases are single tables on which the search was once sure and wrong. They have no halves.
func hardCases(t testing.TB) []family {
	single := func(name string, s study, change func(*study)) family {
		change(&s)
		return family{name, []study{s}, []study{s}}
	}
	cases := []family{
		single("plaice-annual at 0.01", tables(t, "plaice-annual.csv")[0].under(0.01), asItIs),
		single("plaice-fine, trade-off", tables(t, "plaice-fine.csv")[0], tradingOff),
	}
	for _, name := range []string{"short-lived-4", "short-lived-5"} {
		if *histories != "" {
			cases = append(cases, single(name, tablesAt(t, filepath.Join(*histories, name+".csv"), name)[0], asItIs))
		}
	}
	return cases
}
