package report

import (
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

const (
	unsafeLabel   = "predicted to be unsafe"
	partlyRun     = "not confirmed under every model"
	hatchedValues = "Hatching covers the values that are predicted to be unsafe."
)

// mostMarks bounds the marks of one kind in one panel.
const mostMarks = 500

// marks returns layers for simulated cells, which look the same in every figure. The cell to
// star may be nil.
func marks(g goal, facts []fact, star core.Cell, place func(fact) figure.XY) []figure.Layer {
	var safe, unsafe, partial, best []figure.XY
	shortOnly := true
	for _, f := range facts {
		switch {
		case same(f.cell, star):
			best = append(best, place(f))
		case f.partial && !f.refuted:
			partial = append(partial, place(f))
			shortOnly = shortOnly && len(f.models) == 0
		case f.safe:
			safe = append(safe, place(f))
		default:
			unsafe = append(unsafe, place(f))
		}
	}
	return []figure.Layer{
		figure.Points{Label: either(shortOnly, "a short run", partlyRun), Mark: figure.Chip, At: thin(partial, mostMarks)},
		figure.Points{Label: "simulated, unsafe", Mark: figure.Cross, At: thin(unsafe, mostMarks)},
		figure.Points{Label: "simulated" + when(g.constrained(), ", safe"), Mark: figure.Dot, At: thin(safe, mostMarks)},
		figure.Points{Label: "the best", Mark: figure.Star, At: best},
	}
}

// relabelStar gives the star among layers another meaning.
func relabelStar(layers []figure.Layer, label string) {
	for i, layer := range layers {
		if points, ok := layer.(figure.Points); ok && points.Mark == figure.Star {
			points.Label = label
			layers[i] = points
		}
	}
}

// limitLines returns a dashed line across x at each of m's limits.
func limitLines(m *metric, x figure.Axis) figure.Lines {
	lines := figure.Lines{Label: "the limit", Stroke: figure.Dashed}
	for _, bound := range m.bounds() {
		lines.Runs = append(lines.Runs, []figure.XY{{X: x.Min, Y: bound}, {X: x.Max, Y: bound}})
	}
	return lines
}

func upright(x float64, y figure.Axis) []figure.XY {
	return []figure.XY{{X: x, Y: y.Min}, {X: x, Y: y.Max}}
}

func each[T, U any](items []T, change func(T) U) []U {
	changed := make([]U, len(items))
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}

func filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}
