package core

import (
	"math"
	"math/rand/v2"
	"testing"
)

func noisyHill(seed uint64) simulator {
	rng := rand.New(rand.NewPCG(seed, 0))
	return altered(func(m metrics) { m["catch"] += rng.NormFloat64() })
}

func TestNoisySearchesStopNearTheBest(t *testing.T) {
	for _, metric := range []Metric{{Name: "catch", NoiseSD: 1}, {Name: "catch", Noisy: true}} {
		for _, strategy := range []Strategy{{}, {Acquisition: AcquisitionAEI}, {Acquisition: AcquisitionKG}, {Preset: PresetClassic}} {
			p := square()
			p.Metrics = []Metric{metric}
			s := must(New(p, strategy))
			r := drive(t, s, noisyHill(1))
			value, e := hill(r.Best.Cell), r.Best.Estimates["catch"]
			if r.State != StateConverged || value["risk"] > 0.05 || value["catch"] < truth(s, hill)-1 || e.Upper-e.Lower > 3 || e.Lower >= e.Upper {
				t.Errorf("%+v, %+v: best %+v after %d simulations", metric, strategy, r.Best, len(r.Observations))
			}
			if sd := must(r.belief.Diagnostics(t.Context())).Emulators[0].NoiseSD; math.Abs(sd-1) > 0.4 {
				t.Errorf("%+v, %+v: the noise is put at %v", metric, strategy, sd)
			}
		}
	}
}

func TestTheLuckiestDrawIsNotTheBest(t *testing.T) {
	s := must(New(square(), Strategy{}))
	h := drive(t, s, hill).History
	lucky := Observation{Cell: Cell{0.1, 0.4}, Metrics: metrics{"catch": 101, "risk": 0.004}, StandardErrors: metrics{"catch": 30}}
	for i := range h.Observations {
		h.Observations[i].StandardErrors = metrics{"catch": 0.1}
	}
	h.Observations = append(h.Observations, lucky)
	if r, _ := examine(t, s, h); hill(r.Best.Cell)["catch"] < truth(s, hill)-0.5 {
		t.Errorf("best is %+v", r.Best)
	}
}

func TestACellAtANoisyLimitIsRepeatedButNotForEver(t *testing.T) {
	p := Problem{
		Parameters: []Parameter{stepped("x", 0, 6, 1)}, Objective: Objective{Metric: "catch"},
		Constraints: []Constraint{{Metric: "risk", Max: new(0.05)}}, Metrics: []Metric{{Name: "risk", NoiseSD: 0.005}},
	}
	runs := map[float64]float64{}
	r := drive(t, must(New(p, Strategy{})), func(c Cell) metrics {
		runs[c[0]]++
		return metrics{"catch": c[0], "risk": 0.05*math.Exp((c[0]-4)/2) + math.Pow(-1, runs[c[0]])*0.003}
	})
	repeats := int(runs[4]) // Sixteen would settle it, if the emulator were sure of its own variance.
	if r.State != StateConverged || r.Best.Cell[0] != 3 || r.Best.ChanceOfSafe < 0.99 || repeats < 2 || repeats > 32 || r.ChanceOfBetter < 0.1 {
		t.Errorf("state %d and chance %v with best %+v after %d runs of the cell at the limit", r.State, r.ChanceOfBetter, r.Best, repeats)
	}
}

// The top cell is unsafe by half the noise's deviation, so 3 in 10 of its runs look safe.
func TestALuckyRunIsNotTakenForSafety(t *testing.T) {
	const seeds = 40
	for _, c := range []struct {
		cells  int
		metric Metric
	}{
		{1, Metric{Name: "risk", Noisy: true}},
		{12, Metric{Name: "risk", Noisy: true}},
		{12, Metric{Name: "risk", NoiseSD: 0.01}},
	} {
		top, fooled := float64(c.cells-1), 0
		p := Problem{
			Parameters: []Parameter{stepped("x", 0, top, 1)}, Objective: Objective{Metric: "catch"},
			Constraints: []Constraint{{Metric: "risk", Max: new(0.05)}}, Metrics: []Metric{c.metric},
		}
		for seed := range int64(seeds) {
			rng := rand.New(rand.NewPCG(uint64(seed), 1))
			r := drive(t, must(New(p, Strategy{Seed: seed})), func(c Cell) metrics {
				return metrics{"catch": 10 + c[0], "risk": 0.055*math.Exp((c[0]-top)/3) + 0.01*rng.NormFloat64()}
			})
			if r.State == StateConverged && r.Best.Cell[0] == top {
				fooled++
			}
		}
		if fooled > seeds/8 {
			t.Errorf("%+v: %d of %d searches end on the unsafe cell", c, fooled, seeds)
		}
	}
}
