package emulate_test

import (
	"math"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
)

// noiseOfRisks returns the deviation that a run is taken to have at each of some rising risks.
func noiseOfRisks(risks []float64, report func(risk float64) map[string]float64) []float64 {
	s := stagetest.New(stagetest.Cube(len(risks), 1))
	s.Plan.Metrics[1].Noisy = true
	var runs []emulate.Run
	for i, risk := range risks {
		runs = append(runs, emulate.Run{Cell: s.Plan.Space.Cell(i), Metrics: map[string]float64{"catch": float64(i), "risk": risk}, StandardErrors: report(risk)})
	}
	e, noise := s.FitRuns(runs, nil).Emulators[1], make([]float64, len(risks))
	for _, r := range e.Records {
		noise[slices.Index(risks, r.Means["risk"])] = e.NoiseOf(r)
	}
	return noise
}

func TestTheUnknownNoiseOfARiskIsThatOfAProportion(t *testing.T) {
	noise := noiseOfRisks([]float64{0.01, 0.02, 0.05, 0.1, 0.25, 0.5}, func(float64) map[string]float64 { return nil })
	if got, want := noise[5]/noise[0], math.Sqrt(0.5*0.5/(0.01*0.99)); math.Abs(got/want-1) > 1e-6 {
		t.Errorf("a risk of 0.5 is %v times as noisy as one of 0.01, want %v", got, want)
	}
}

func TestARiskOfZeroKeepsTheDoubtOfOneFuture(t *testing.T) {
	noise := noiseOfRisks([]float64{0, 0.01, 0.02, 0.05, 0.1, 0.25}, func(risk float64) map[string]float64 {
		return map[string]float64{"risk": math.Sqrt(risk * (1 - risk) / 200)}
	})
	if math.Abs(noise[0]-1.0/200) > 1e-9 {
		t.Errorf("the deviation at 0 is %v", noise[0])
	}
}
