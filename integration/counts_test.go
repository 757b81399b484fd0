//go:build long

package integration

import (
	"strconv"
	"testing"
)

// The most simulations and rounds that the default search may take on average over 200 seeds.
var searchTargets = map[string]struct{ simulations, rounds float64 }{
	"cod":             {27, 4.0},
	"cod-capped":      {29, 4.2},
	"haddock":         {18, 2.7},
	"plaice-annual":   {26, 3.6},
	"plaice-biennial": {28, 4.0},
	"megrim":          {16, 2.6},
	"plaice-ties":     {32, 4.3},
	"plaice-fine":     {72, 9.4}, // rough, so that an honest chance takes more runs
	"pollack":         {17, 2.5},
}

func TestDefaultSearchMeetsItsTargets(t *testing.T) {
	// The mean of a dozen seeds has a standard error of about 5%.
	const seeds, allowance = 12, 1.1
	for table, target := range searchTargets {
		t.Run(table, func(t *testing.T) {
			s := repeatReplay(t, table+".csv", "--repeat", strconv.Itoa(seeds))
			if s.Right < seeds-1 || s.WorstMiss > 1 || s.MeanSimulations > allowance*target.simulations || s.MeanRounds > allowance*target.rounds {
				t.Errorf("got %+v, want at most %+v", s, target)
			}
		})
	}
}

func TestEightWorkersNeedLittleMoreThanBatchesOfEight(t *testing.T) {
	batches := repeatReplay(t, "cod.csv", "--repeat", "12")
	workers := repeatReplay(t, "cod.csv", "--repeat", "12", "--workers", "8")
	if workers.Right < 11 || workers.MeanSimulations > 1.25*batches.MeanSimulations {
		t.Errorf("workers: %+v, batches: %+v", workers, batches)
	}
}

func TestEveryAcquisitionFindsTheCodAnswer(t *testing.T) {
	for _, acquisition := range []string{"aei", "kg", "ckg", "random"} {
		s := repeatReplay(t, "cod.csv", "--preset", "classic", "--acquisition", acquisition, "--repeat", "6")
		if s.Right != 6 || s.MeanSimulations > 64 {
			t.Errorf("%s: got %+v", acquisition, s)
		}
	}
}

// Some catches of this table are 1e-153.
func TestCollapsedCatchesCostTheClassicSearchLittle(t *testing.T) {
	if s := repeatReplay(t, "plaice-biennial.csv", "--preset", "classic", "--repeat", "4"); s.Right != 4 || s.MeanSimulations > 75 {
		t.Errorf("got %+v", s)
	}
}
