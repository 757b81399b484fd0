package part

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// AxisOf returns an axis that ends with the tiles around values.
func AxisOf(p *subject.Parameter, values []float64) chart.Axis {
	edges, levels := chart.Edges(values, p.Log), p.Within(subject.Window{Low: values[0], High: values[len(values)-1]})
	whole := levels != nil && !slices.ContainsFunc(levels, func(v float64) bool { return v != math.Trunc(v) })
	axis := chart.Axis{Label: p.Label() + doc.When(p.Log, ", on a log scale"), Min: edges[0], Max: edges[len(edges)-1], Whole: whole, Levels: levels, Log: p.Log}
	if p.Labels != nil {
		axis.Names = seq.Each(levels, p.Brief)
	}
	return axis
}

// SpanOf returns an axis with a margin around values.
func SpanOf(p *subject.Parameter, values []float64) chart.Axis {
	axis, span := AxisOf(p, values), chart.Span("", values...)
	if p.Log {
		span = chart.LogSpan("", values...)
	} else if p.Labels != nil {
		span.Min, span.Max = values[0]-0.5, values[len(values)-1]+0.5
	}
	axis.Min, axis.Max = span.Min, span.Max
	return axis
}
