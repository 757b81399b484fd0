package part

import (
	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// The words of keys and captions that must be the same in every section.
const (
	unsafeLabel   = "predicted to be unsafe"
	Unexplored    = "unexplored, since runs fail there"
	PartlyRun     = "not confirmed under every model"
	HatchedValues = "Hatching covers the values that are predicted to be unsafe."
)

// MostMarks bounds the marks of one kind in one panel.
const MostMarks = 500

// Marks returns layers for simulated cells, which look the same in every figure. The cell to
// star may be nil.
func Marks(s subject.Subject, facts []subject.Fact, star core.Cell, place func(subject.Fact) chart.XY) []chart.Layer {
	var safe, unsafe, partial, best []chart.XY
	shortOnly := true
	for _, f := range facts {
		switch {
		case subject.Same(f.Cell, star):
			best = append(best, place(f))
		case f.Partial && !f.Refuted:
			partial = append(partial, place(f))
			shortOnly = shortOnly && len(f.Models) == 0
		case f.Safe:
			safe = append(safe, place(f))
		default:
			unsafe = append(unsafe, place(f))
		}
	}
	return []chart.Layer{
		chart.Points{Label: doc.Either(shortOnly, s.Evidence.Effort.ShortName(), PartlyRun), Mark: chart.Chip, At: seq.Thin(partial, MostMarks)},
		chart.Points{Label: "simulated, unsafe", Mark: chart.Cross, At: seq.Thin(unsafe, MostMarks)},
		chart.Points{Label: "simulated" + doc.When(s.Goal.Constrained(), ", safe"), Mark: chart.Dot, At: seq.Thin(safe, MostMarks)},
		chart.Points{Label: "the best", Mark: chart.Star, At: best},
	}
}

// RelabelStar gives the star among layers another meaning.
func RelabelStar(layers []chart.Layer, label string) {
	for i, layer := range layers {
		if points, ok := layer.(chart.Points); ok && points.Mark == chart.Star {
			points.Label = label
			layers[i] = points
		}
	}
}

// LimitLines returns a dashed line across x at each of m's limits.
func LimitLines(m *subject.Metric, x chart.Axis) chart.Lines {
	lines := chart.Lines{Label: "the limit", Stroke: chart.Dashed}
	for _, bound := range m.Bounds() {
		lines.Runs = append(lines.Runs, []chart.XY{{X: x.Min, Y: bound}, {X: x.Max, Y: bound}})
	}
	return lines
}
