package spec

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

var constraints = map[string]*leadlinev1.Constraint{
	"risk<=0.05":                {Metric: "risk", Max: proto.Float64(0.05)},
	" risk ≤ 5.1 % ":            {Metric: "risk", Max: proto.Float64(0.051)},
	"0,05>=risk":                {Metric: "risk", Max: proto.Float64(0.05)},
	"mean SSB>=1e5":             {Metric: "mean SSB", Min: proto.Float64(1e5)},
	"ssb >= 1_000 000":          {Metric: "ssb", Min: proto.Float64(1e6)},
	"2 >= inf >= .5":            {Metric: "inf", Min: proto.Float64(0.5), Max: proto.Float64(2)},
	"-1.234<=c":                 {Metric: "c", Min: proto.Float64(-1.234)},
	"0.2<=F<=0.4":               {Metric: "F", Min: proto.Float64(0.2), Max: proto.Float64(0.4)},
	"0.4 >= F >= 0.2":           {Metric: "F", Min: proto.Float64(0.2), Max: proto.Float64(0.4)},
	"risk == 5%":                {Metric: "risk", Equals: proto.Float64(0.05)},
	"0.6==green":                {Metric: "green", Equals: proto.Float64(0.6)},
	"P(F<=Fmsy) == 0.6 +- 0.01": {Metric: "P(F<=Fmsy)", Equals: proto.Float64(0.6), Tolerance: proto.Float64(0.01)},
	"d==-1e+3±5":                {Metric: "d", Equals: proto.Float64(-1000), Tolerance: proto.Float64(5)},
	"P(n==0) <= 0.05":           {Metric: "P(n==0)", Max: proto.Float64(0.05)},
	"P(SSB<Blim) <= 0.05":       {Metric: "P(SSB<Blim)", Max: proto.Float64(0.05)},
}

func TestParseConstraint(t *testing.T) {
	for text, want := range constraints {
		if got, err := ParseConstraint(text); err != nil || !proto.Equal(got, want) {
			t.Errorf("%q: got %v and the error %v, want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"risk":        "mind the quotes",
		"risk<0.05":   "needs <= or >=",
		"<=0.05":      "names no metric",
		"==2":         "names no metric",
		"p==1+-":      `the limit ""`,
		"p==1+--1":    "negative tolerance",
		"1<=2":        "names no metric",
		"risk<=NaN":   `the limit "NaN"`,
		"risk<=":      `the limit ""`,
		"ssb>=90,000": "no mark between thousands",
		"1<=F>=2":     "two limits on one side",
		"2<=F<=1":     "lower limit above",
	} {
		if _, err := ParseConstraint(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got the error %v, want %s", text, err, want)
		}
	}
}

func FuzzParseConstraint(f *testing.F) {
	for text := range constraints {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := ParseConstraint(text)
		if err != nil {
			return
		}
		written := c.GetMetric()
		if c.Min != nil {
			written = fmt.Sprint(c.GetMin()) + " <= " + written
		}
		if c.Max != nil {
			written += " <= " + fmt.Sprint(c.GetMax())
		}
		if c.Equals != nil {
			written += " == " + fmt.Sprint(c.GetEquals())
		}
		if c.Tolerance != nil {
			written += " +- " + fmt.Sprint(c.GetTolerance())
		}
		again, err := ParseConstraint(written)
		if err != nil || !proto.Equal(c, again) || math.IsInf(c.GetMin(), 0) || math.IsInf(c.GetMax(), 0) {
			t.Errorf("%q gave %v, but %q gave %v and the error %v", text, c, written, again, err)
		}
	})
}
