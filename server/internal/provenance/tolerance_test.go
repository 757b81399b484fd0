package provenance

import (
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func runWith(catch, risk float64, iterations int32) *pb.Observation {
	return &pb.Observation{CandidateId: "c", Parameters: map[string]float64{"F": catch}, Iterations: iterations, Metrics: map[string]float64{"catch": catch, "risk": risk}}
}

func TestAControlMayDifferByRoundingAndKnownNoise(t *testing.T) {
	for name, c := range map[string]struct {
		noise, repeated float64
		iterations      int32
		agrees          bool
	}{
		"rounding":                 {0, 100 + 1e-12, 100, true},
		"a change":                 {0, 101, 100, false},
		"noise":                    {1, 105, 100, true},
		"more than noise":          {1, 107, 100, false},
		"the noise of a short run": {1, 107, 25, true},
	} {
		tolerance := Tolerance{Metrics: []string{"catch", "risk"}, Noise: map[string]float64{"catch": c.noise}, Full: 100}
		if got := tolerance.agrees(nil, &pb.Control{Stored: runWith(100, 0.1, c.iterations), Repeated: runWith(c.repeated, 0.1, c.iterations)}, nil); got != c.agrees {
			t.Errorf("%s: agreement is %v", name, got)
		}
	}
}

func TestTheControlIsTheBestRunWithoutAZero(t *testing.T) {
	runs := []*pb.Observation{runWith(3, 0, 0), runWith(2, 0.01, 0), runWith(1, 0.01, 0)}
	tolerance := Tolerance{Metrics: []string{"catch", "risk"}, Result: &pb.Result{}}
	for _, o := range runs {
		tolerance.Result.RunnersUp = append(tolerance.Result.RunnersUp, &pb.SimulatedCell{Parameters: o.GetParameters()})
	}
	if got := tolerance.mostTelling(runs, nil); got != runs[1] {
		t.Errorf("it is %v", got)
	}
}

func TestAColumnShowsHowItWasRounded(t *testing.T) {
	for want, column := range map[float64][]float64{
		0.0005: {0.005, 0.0003}, 0.005: {0, 0.1}, 50: {54600, 9870}, 0.5: {200, 192.5}, 5e-10: {0.045018751},
	} {
		var rows []*pb.Observation
		for _, v := range column {
			rows = append(rows, runWith(v, 0, 0))
		}
		if got := rounding(rows, "catch", column[0]); got < want || got > 1.001*want {
			t.Errorf("%v: got %v, want %v", column, got, want)
		}
	}
}
