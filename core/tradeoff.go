package core

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/space"
)

const maxLimits = 50

// A TradeOff is the answer under another limit, from the same simulations.
type TradeOff struct {
	Metric string
	Limit  float64
	// Best, PredictedBest, PlausibleCount and ChanceOfBetter are as in a Result.
	Best           *SimulatedCell
	PredictedBest  *Prediction
	PlausibleCount int
	ChanceOfBetter float64
	// Next is the batch that would be simulated next, whatever the budget.
	Next []Cell
}

// TradeOffs moves the limit of a constrained metric: its max if it has one, otherwise its min.
// The empty metric is the first constraint's. Without limits it tries a few about the present one.
func (b *Belief) TradeOffs(ctx context.Context, metric string, limits []float64) ([]TradeOff, error) {
	k := 1 + slices.IndexFunc(b.search.outputs[1:], func(o output) bool { return o.Name == metric || metric == "" })
	switch {
	case k == 0 && metric == "":
		return nil, bad("metric", "has no default, because the study has no constraint")
	case k == 0:
		return nil, bad("metric", "is %q, which no constraint uses", metric)
	case len(limits) > maxLimits:
		return nil, bad("limits", "has %d entries, and the most is %d", len(limits), maxLimits)
	case len(b.records) == 0:
		return nil, ErrNoObservations
	case len(limits) == 0:
		limits = b.defaultLimits(b.emulators[k])
	}
	tradeOffs := make([]TradeOff, len(limits))
	for i, limit := range limits {
		moved := b.withLimit(k, limit)
		field, o := fmt.Sprintf("limits[%d]", i), moved.search.outputs[k]
		if err := checkNumber(field, &limit); err != nil {
			return nil, err
		}
		if o.lo > o.hi {
			return nil, bad(field, "is %s, below the constraint's min of %s", number(limit), number(o.lo))
		}
		result, err := moved.Result(ctx, nil)
		if err != nil {
			return nil, err
		}
		batch, err := moved.Next(ctx, nil, 0)
		if err != nil {
			return nil, err
		}
		tradeOffs[i] = TradeOff{
			Metric: o.Name, Limit: limit, Best: result.Best, PredictedBest: result.PredictedBest,
			PlausibleCount: result.PlausibleCount, ChanceOfBetter: result.ChanceOfBetter, Next: batch.Cells,
		}
	}
	return tradeOffs, nil
}

// withLimit returns the belief with the same fits, another limit for output k, and no budget.
func (b *Belief) withLimit(k int, limit float64) *Belief {
	search, moved, e := *b.search, *b, *b.emulators[k]
	if math.IsInf(e.hi, 1) {
		e.lo = limit
	} else {
		e.hi = limit
	}
	search.outputs, search.strategy.Budget = slices.Clone(search.outputs), 0
	search.outputs[k].lo, search.outputs[k].hi = e.lo, e.hi
	moved.search, moved.emulators = &search, slices.Clone(b.emulators)
	moved.emulators[k] = &e
	if e.lo != b.emulators[k].lo || e.hi != b.emulators[k].hi {
		moved.judge()
	}
	return &moved
}

// defaultLimits scales the limit, or steps through the observed range if the limit is 0.
func (b *Belief) defaultLimits(e *emulator) (limits []float64) {
	own := e.bounds()[0]
	unit := math.Abs(own)
	if unit == 0 {
		largest := slices.Max(each(b.records, func(r *record) float64 { return math.Abs(r.means[e.Name]) }))
		unit = math.Pow(10, math.Floor(math.Log10(max(largest, 1e-300))))
	}
	for _, step := range []float64{-0.8, -0.5, -0.2, 0, 0.2, 0.5, 1} {
		limit := own
		if step != 0 {
			limit = space.Tidy(own + step*unit)
		}
		if (limit >= e.lo || math.IsInf(e.hi, 1)) && math.Abs(limit) <= maxMagnitude {
			limits = append(limits, limit)
		}
	}
	return limits
}
