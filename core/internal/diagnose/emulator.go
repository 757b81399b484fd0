// Package diagnose says how far a fit and its answer can be trusted.
package diagnose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// fewestChecked is the number of cells from which any can be compared with the others.
const fewestChecked = 3

// A Check compares a simulated cell with its prediction from the other cells.
type Check struct {
	Cell              space.Cell
	Short             int
	Observed          float64
	Predicted         emulate.Estimate
	StandardizedError float64
	// Inside says that the value is in the 95% interval, on the emulator's scale.
	Inside bool
}

// A Validation is the leave-one-out test of an emulator. It is empty while there are too few cells.
type Validation struct {
	Checks             []Check
	RMSError, Coverage float64
}

// Validate leaves out each cell in turn.
func Validate(e *emulate.Emulator) (v Validation) {
	n := float64(len(e.Records))
	if n < fewestChecked {
		return v
	}
	forecast, inside := e.Posterior.LeaveOneOut(), 0
	var errors []float64
	for i, r := range e.Records {
		belief, observed := forecast.At(i), r.Means[e.Name]
		level := e.Warp.Apply(observed)
		if e.AtCap(observed) { // Any level from the cap up would have given it.
			level = max(level, belief.Mean())
		}
		below := belief.Between(math.Inf(-1), level)
		c := Check{
			Cell: r.Cell, Short: r.Short, Observed: observed, Predicted: e.Estimate(belief),
			StandardizedError: e.Signed(level-belief.Mean()) / belief.SD(), Inside: below >= 0.025 && below <= 0.975,
		}
		if c.Inside {
			inside++
		}
		v.Checks, errors = append(v.Checks, c), append(errors, (observed/2-c.Predicted.Median/2)/math.Sqrt(n))
	}
	slices.SortStableFunc(v.Checks, func(a, b Check) int { return slices.Compare(a.Cell, b.Cell) })
	v.RMSError, v.Coverage = min(2*floats.Norm(errors, 2), math.MaxFloat64), float64(inside)/n
	return v
}

// poor reports whether the coverage is under 90%, and a sound emulator would do so badly less than
// once in 100 times.
func (v Validation) poor() bool {
	n := float64(len(v.Checks))
	return n > 0 && v.Coverage < 0.9 && distuv.Binomial{N: n, P: 0.95}.CDF(math.Round(v.Coverage*n)) < 0.01
}
