package emulate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// An objective may have a cap, such as a quota. A smooth process would bulge between the cells that
// tie there, and have every one of them run. So the emulator is of the objective as it would be
// without the cap, of which a tie gives only a lower bound.

// worth returns a record's value of the objective, with the sign that makes more better.
func (m Metric) worth(r *Record) float64 { return m.Signed(r.Means[m.Name]) }

// AtCap reports whether a value is the emulator's cap, if it has one.
func (e *Emulator) AtCap(value float64) bool { return e.Cap != nil && equal(value, *e.Cap) }

func equal(a, b float64) bool { return math.Abs(a-b) <= flatness*math.Abs(b) }

// findCap returns the best value, if the cells that tie on it are a region that nothing exceeds. A few
// ties have other causes: a symmetric peak, a parameter that makes no difference, or rounding.
func (p *Plan) findCap(e *Emulator) *float64 {
	if !p.Irregular || p.Pooled || !e.Objective || e.Noisy {
		return nil
	}
	values := slices.CompactFunc(slices.Sorted(slices.Values(list.Map(e.Records, e.worth))), equal)
	top, dim := values[len(values)-1], len(p.Space.Varying)
	tied := space.Distinct(CellsOf(list.Filter(e.Records, func(r *Record) bool { return equal(e.worth(r), top) })))
	switch n := len(tied); {
	case len(values) == 1 && !p.covers(e.points, p.manyTies()):
	case n >= p.manyTies(), n >= tiesEach*(dim+1) && !inLine(tied, p.Space.Varying) && !stepped(values):
		return new(e.Signed(top))
	}
	return nil
}

// manyTies returns the number of cells that make a cap, or a constant, wherever they lie.
func (p *Plan) manyTies() int {
	if !p.Irregular || p.Pooled {
		return space.ManyCells
	}
	return max(manyTies, tiesEach*(len(p.Space.Varying)+1))
}

// inLine reports whether the cells share the value of a parameter.
func inLine(cells []space.Cell, varying []int) bool {
	return slices.ContainsFunc(varying, func(d int) bool {
		return !slices.ContainsFunc(cells, func(c space.Cell) bool { return c[d] != cells[0][d] })
	})
}

// stepped reports whether rising values are whole multiples of their least gap apart, as rounded ones are.
func stepped(values []float64) bool {
	step := math.Inf(1)
	for i := 1; i < len(values); i++ {
		step = min(step, values[i]-values[i-1])
	}
	return !slices.ContainsFunc(values, func(v float64) bool { return math.Abs(math.Remainder((v-values[0])/step, 1)) > 1e-3 })
}

// fitCapped learns the settings from the values under the cap, if there are enough of them.
func (p *Plan) fitCapped(ctx context.Context, e *Emulator, data gp.Data, estimator Estimator, rng *rand.Rand) (err error) {
	var under, capped []int
	for i, v := range e.values() {
		if e.AtCap(v) {
			capped = append(capped, i)
		} else {
			under = append(under, i)
		}
	}
	learnt := data.Pick(under)
	if len(under) < len(p.Space.Varying)+spareCells || slices.Min(learnt.Y) == slices.Max(learnt.Y) {
		learnt = data
	}
	if err = estimator.fit(ctx, e, learnt, p.Space, rng); err == nil {
		e.Posterior, err = e.Posterior.Censored(ctx, data, capped)
	}
	return err
}
