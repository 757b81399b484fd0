package leadline_test

import (
	"context"
	"math"
	"strings"
	"testing"

	leadline "github.com/leadline-opt/leadline/clients/go"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func TestAFaultySeriesFailsItsBlockOnlyIfAFormulaNeedsIt(t *testing.T) {
	study := &leadlinev1.Study{
		Name: "s", Parameters: []*leadlinev1.Parameter{{Name: "x", Values: []float64{1, 2}}}, Objective: &leadlinev1.Objective{Metric: "y"},
		Iterations: &leadlinev1.Iterations{Full: 2, Block: 2}, Statistics: map[string]string{"y": "mean(ssb)"},
	}
	years := []int{2030, 2031}
	for want, faulty := range map[string]leadline.Series{
		"has 1 future, but the block has 2": {Years: years, Values: [][]float64{{1, 2}}},
		"infinite in future 2":              {Years: years, Values: [][]float64{{1, 2}, {3, math.Inf(1)}}},
		"do not rise":                       {Years: []int{2031, 2030}, Values: [][]float64{{1, 2}, {3, 4}}},
	} {
		for _, name := range []string{"ssb", "extra"} {
			result, err := embed(t).Optimize(t.Context(), study, func(_ context.Context, p map[string]float64) (leadline.Outcome, error) {
				series := map[string]leadline.Series{"ssb": {Values: [][]float64{{p["x"]}, {math.NaN()}}}}
				series[name] = faulty
				return leadline.Outcome{Series: series}, nil
			}, leadline.OptimizeOptions{})
			if name == "ssb" && (err == nil || !strings.Contains(err.Error(), want)) || name == "extra" && result.GetBest().GetMetrics()["y"] != 2 {
				t.Errorf("%s %s: got %v, %v", name, want, result, err)
			}
		}
	}
}
