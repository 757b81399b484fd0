package words

import (
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func TestAMetricHasTheDigitsThatMatter(t *testing.T) {
	study := &leadlinev1.Study{
		Objective:   &leadlinev1.Objective{Metric: "catch"},
		Constraints: []*leadlinev1.Constraint{{Metric: "risk", Max: new(0.05)}, {Metric: "ssb", Min: new(1e5)}},
		TradeOff:    &leadlinev1.TradeOffLimits{Metric: "iav", Limits: []float64{0.1}},
	}
	for _, c := range []struct {
		metric string
		values []float64 // the value, and its rivals
		want   string
	}{
		{"risk", []float64{0.0450187}, "0.045"},
		{"risk", []float64{0.05}, "0.05"},
		{"catch", []float64{163102.5}, "163102"},
		{"risk", []float64{0.0500004}, "0.0500004"},
		{"risk", []float64{0.049996}, "0.049996"},
		{"risk", []float64{1.23456e-9}, "1.23e-09"},
		{"iav", []float64{0.100038}, "0.10004"},
		{"ssb", []float64{99999.7}, "99999.7"},
		{"catch", []float64{54596.51}, "54597"},
		{"catch", []float64{192.5312, 192.5312, 190}, "192.5"},
		{"catch", []float64{192.5312, 192.5189}, "192.53"},
	} {
		if got := Metric(study, c.metric, c.values[0], c.values[1:]...); got != c.want {
			t.Errorf("%s %v: got %s, want %s", c.metric, c.values, got, c.want)
		}
	}
}
