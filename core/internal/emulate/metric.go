package emulate

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/warp"
)

// A Metric says how to emulate one output of the simulator.
type Metric struct {
	Name string
	// Noisy says that runs of one cell differ, with the deviation NoiseSD if that is above 0.
	Noisy   bool
	NoiseSD float64
	// Unrepeatable says that it is noisy because repeats disagreed, and not by declaration.
	Unrepeatable bool
	// Shared says that its runs report errors but repeat exactly, and untested that too few have repeated to tell.
	Shared, untested bool
	// Confidence, if above 0, is the chance of meeting its limit that a cell needs.
	Confidence float64
	// Kernel and Trend are left to the estimator if they are 0.
	Kernel    gp.Kernel
	Trend     gp.Trend
	Transform warp.Kind
	// The scale of an Objective resolves its best values, and on it more is always better.
	Objective, Minimize bool
	// The scale of any other metric resolves the ends of Focus.
	Focus Range
	// Limits has those of a trade-off on the metric.
	Limits []float64
	// Target says that Focus is a value to tune to, which under several models is that of their mean.
	// Tolerance is how far any exact value may be missed, or nil for the default.
	Target    bool
	Tolerance *float64
}

// Signed converts between the metric and the value of which more is better.
func (m Metric) Signed(v float64) float64 {
	if m.Minimize {
		return -v
	}
	return v
}

// A Range holds the values from Lo to Hi. Either may be infinite.
type Range struct{ Lo, Hi float64 }

// Everything is the range without ends.
var Everything = Range{math.Inf(-1), math.Inf(1)}

// Holds reports whether the value is in the range.
func (r Range) Holds(value float64) bool { return value >= r.Lo && value <= r.Hi }

// Ends returns those that are finite, the upper first.
func (r Range) Ends() []float64 {
	return slices.DeleteFunc([]float64{r.Hi, r.Lo}, func(v float64) bool { return math.IsInf(v, 0) })
}

// positive reports whether the ends allow a logarithm.
func (r Range) positive() bool {
	return !slices.ContainsFunc(r.Ends(), func(end float64) bool { return end <= 0 })
}

// saturatedBy reports whether being in the range means sitting exactly on an end, as with a risk
// that must be 0 or a flag that must be 1.
func (r Range) saturatedBy(values []float64) bool {
	inside := func(v float64) bool { return v > r.Lo && v < r.Hi }
	return r.Lo == r.Hi || slices.ContainsFunc(values, r.Holds) && !slices.ContainsFunc(values, inside)
}
