package provenance

import (
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func runWith(catch, risk float64, iterations int32) *pb.Observation {
	return &pb.Observation{Parameters: map[string]float64{"F": catch}, Iterations: iterations, Metrics: map[string]float64{"catch": catch, "risk": risk}}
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
		if got := tolerance.agrees(&pb.Control{Stored: runWith(100, 0.1, c.iterations), Repeated: runWith(c.repeated, 0.1, c.iterations)}); got != c.agrees {
			t.Errorf("%s: agreement is %v", name, got)
		}
	}
}

func TestTheControlIsTheBestRunWithoutAZero(t *testing.T) {
	runs := []*pb.Observation{runWith(3, 0, 0), runWith(2, 0.01, 0), runWith(1, 0.01, 0)}
	tolerance := Tolerance{Metrics: []string{"catch", "risk"}}
	for _, o := range runs {
		tolerance.Leaders = append(tolerance.Leaders, &pb.SimulatedCell{Parameters: o.GetParameters()})
	}
	if got := tolerance.mostTelling(runs); got != runs[1] {
		t.Errorf("it is %v", got)
	}
}
