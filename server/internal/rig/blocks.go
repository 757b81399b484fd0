package rig

import (
	"math"
	"math/rand/v2"
	"slices"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// Futures is [Line] with statistics over 200 futures, in blocks of 20. [Project] is its simulator.
const Futures = Line + `, "iterations": {"full": 200, "block": 20},
	"statistics": {"catch": "median(catch[2031:2033])", "risk": "mean(ssb[2031:2033] < Blim)"}`

// Project returns some futures of a stock whose numbers decide them: ssb and catch from 2030 to 2033,
// and each future's own Blim.
func Project(f float64, first, iterations int32) []*pb.Series {
	years := []int32{2030, 2031, 2032, 2033}
	ssb, catch, blim := &pb.Series{Name: "ssb", Years: years}, &pb.Series{Name: "catch", Years: years}, &pb.Series{Name: "Blim"}
	for future := first; future < first+iterations; future++ {
		random := rand.New(rand.NewPCG(uint64(future), 7))
		productivity := random.NormFloat64()
		for range years {
			biomass := 1000 * math.Exp(0.2*productivity+0.1*random.NormFloat64()-f)
			ssb.Values, catch.Values = append(ssb.Values, biomass), append(catch.Values, f*biomass)
		}
		blim.Values = append(blim.Values, 400+10*random.Float64())
	}
	return []*pb.Series{ssb, catch, blim}
}

// BlockFor returns the run of [Project] for a candidate.
func BlockFor(c *pb.Candidate) *pb.Observation {
	return &pb.Observation{CandidateId: c.GetId(), Labels: c.GetLabels(), Series: Project(c.GetParameters()["F"], c.GetFirstIteration(), c.GetIterations())}
}

// BlockAt returns a run of [Project] that the search did not suggest.
func BlockAt(f float64, first, iterations int32) *pb.Observation {
	return &pb.Observation{Parameters: Numbers{"F": f}, FirstIteration: first, Series: Project(f, first, iterations)}
}

// DriveBlocks runs a study with statistics to its end, and returns what it was handed.
func (r *Rig) DriveBlocks(simulate func(*pb.Candidate) *pb.Observation) (ran []*pb.Candidate) {
	r.T.Helper()
	for range 100 {
		round := r.Suggest("w", 0).GetCandidates()
		if len(round) == 0 {
			return ran
		}
		var outcomes []*pb.Observation
		for _, c := range round {
			outcomes = append(outcomes, simulate(c))
		}
		r.Report(outcomes...)
		ran = append(ran, round...)
	}
	r.T.Fatal("the search does not end:", r.Result().GetSummary())
	return nil
}

// Truth returns the best safe F of [Futures] and its statistics, from every cell and future.
func Truth(futures int32, limit float64) (best, catch, risk float64) {
	for step := 2; step <= 20; step++ {
		f := float64(step) / 20
		series, below := Project(f, 1, futures), 0.0
		var catches []float64
		for i, ssb := range series[0].GetValues() {
			if i%4 == 0 {
				continue
			}
			if catches = append(catches, series[1].GetValues()[i]); ssb < series[2].GetValues()[i/4] {
				below++
			}
		}
		slices.Sort(catches)
		n := len(catches)
		if median := (catches[(n-1)/2] + catches[n/2]) / 2; below/float64(n) <= limit && median > catch {
			best, catch, risk = f, median, below/float64(n)
		}
	}
	return best, catch, risk
}
