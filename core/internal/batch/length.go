package batch

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Run is a cell with its length: the futures of a short run, or 0 for a full one.
type Run struct {
	Cell  space.Cell
	Short int
}

// CellsOf returns the cell of each run.
func CellsOf(runs []Run) []space.Cell {
	return list.Map(runs, func(r Run) space.Cell { return r.Cell })
}

// Ladder returns the lengths of short runs, the shortest first, for a simulator that averages over
// full futures and is worth running from least.
func Ladder(full, least int) (lengths []int) {
	for n := full / topRung; len(lengths) < rungs && 2*least <= full; n /= rungRatio {
		if lengths = append(lengths, max(n, least)); n < 2*least {
			break
		}
	}
	slices.Reverse(lengths)
	return lengths
}

// InitialSize returns how many cells to spread out with the shortest runs, where full runs would have usual.
// They cost no more than that many of the longest short runs.
func InitialSize(ladder []int, full, usual int) int {
	if len(ladder) == 0 {
		return usual
	}
	return usual * min(max(full/(topRung*ladder[0]), 1), widestDesign)
}

// Runs returns up to n runs beside the pending ones. They have one length, since a round lasts as
// long as its longest run.
func (p Plan) Runs(ctx context.Context, fit *emulate.Fit, open []*match.Answer, pending []space.Cell, n int, budget Budget) ([]Run, error) {
	affordable := int(min(float64(n), budget.All))
	ladder := list.Filter(p.Ladder, func(short int) bool { return fit.CostOf(short) <= budget.OnShort })
	if len(ladder) == 0 || fit.LengthIgnored() {
		n, ladder = affordable, nil
	}
	cells, err := p.Next(ctx, fit, open, pending, n)
	if err != nil || len(cells) == 0 {
		return nil, err
	}
	short, worth := 0, 1.0
	for i, length := range ladder {
		fresh := unseenAt(fit, cells, length)
		if len(fresh) == 0 {
			continue
		}
		if fit.TooEarly && i == 0 {
			short = length
			break
		}
		saved, err := runsSaved(ctx, fit, open, fresh, length)
		if err != nil {
			return nil, err
		}
		if ratio := saved / (float64(len(fresh))*fit.CostOf(length) + roundCost); ratio > worth {
			short, worth = length, ratio
		}
	}
	if short == 0 && len(p.Ladder) > 0 && budget.All < float64(len(cells)+modelCount(open[0].Question)) {
		cells = lastFullRuns(fit, open, cells, pending, int(budget.All))
	}
	if short > 0 {
		cells = list.Head(unseenAt(fit, cells, short), int(min(float64(n), budget.OnShort/fit.CostOf(short))))
	} else if cells = list.Head(cells, affordable); len(ladder) > 0 {
		cells = list.Head(cells, fullRound*max(len(open), n/usualRound))
	}
	return list.Map(cells, func(c space.Cell) Run { return Run{c, short} }), nil
}

// unseenAt returns the cells that have had no run as long as short.
func unseenAt(fit *emulate.Fit, cells []space.Cell, short int) []space.Cell {
	seen := space.Set{}
	seen.Add(emulate.CellsOf(list.Filter(fit.Evidence, func(r *emulate.Record) bool { return r.Short == 0 || r.Short >= short }))...)
	return seen.Fresh(cells)
}

// runsSaved estimates how many full runs the short runs of some cells would spare. The full runs that a
// question needs grow with the number of its contenders, and that with the deviation of what decides
// between them: their differences in the objective, and their constrained metrics.
func runsSaved(ctx context.Context, fit *emulate.Fit, open []*match.Answer, cells []space.Cell, short int) (saved float64, err error) {
	if len(fit.Emulators) == 0 {
		return math.Inf(1), nil
	}
	points := fit.Space.Points(cells)
	before := list.Map(fit.Emulators, func(e *emulate.Emulator) *gp.Mixture { return e.Posterior })
	after := make([]*gp.Mixture, len(before))
	for k, e := range fit.Emulators {
		noise := list.Map(points, func(p space.Point) float64 { return math.Pow(e.NoiseAt(p), 2) })
		shortfall := e.Shortfall(short, fit.Full, e.Records[0].Means[e.Name])
		if after[k], err = e.Posterior.BelieveShort(ctx, points, noise, slices.Repeat([]gp.Shortfall{shortfall}, len(points))); err != nil {
			return 0, err
		}
	}
	for _, a := range open {
		v, err := a.Survey(ctx)
		if err != nil {
			return 0, err
		}
		contenders := list.Thin(v.Plausible, max(followed/len(open), followed/8))
		var targets []space.Point
		var weights []float64
		for _, c := range contenders {
			for _, cell := range a.CellsOfRule(c.Cell) {
				targets, weights = append(targets, fit.Space.Point(cell)), append(weights, c.Both()+minWeight)
			}
		}
		floats.Scale(1/floats.Sum(weights), weights)
		var left float64
		for k := range before {
			left += math.Sqrt(doubt(after[k], targets, weights, k == 0)/doubt(before[k], targets, weights, k == 0)) / float64(len(before))
		}
		saved += (1 - left) * math.Sqrt(float64(v.Count*len(targets)/len(contenders)))
	}
	return saved, nil
}

// doubt returns the weighted mean variance at some points. If relative, it leaves out what they share.
func doubt(x *gp.Mixture, points []space.Point, weights []float64, relative bool) (variance float64) {
	joint := x.Joint(points)
	for i, row := range joint.Covariance(joint) {
		if variance += weights[i] * row[i]; relative {
			variance -= weights[i] * floats.Dot(weights, row)
		}
	}
	return max(variance, emulate.Margin*emulate.Margin)
}
