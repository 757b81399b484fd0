package words

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/spec"
)

// A Point is any message that names a cell, or part of one: a point, a candidate, an answer.
type Point interface {
	GetParameters() map[string]float64
	GetLabels() map[string]string
}

// Value returns a parameter's label, or its number exactly, and whether the point has either.
func Value(point Point, name string) (string, bool) {
	if number, ok := point.GetParameters()[name]; ok {
		return Decimal(number), true
	}
	label, ok := point.GetLabels()[name]
	return label, ok
}

// Label writes a label so that it is seen where it ends, and cannot steer a terminal.
func Label(label string) string {
	if label == "" || strings.ContainsFunc(label, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }) {
		return strconv.Quote(label)
	}
	return label
}

// Cell writes a cell as "rule=A Ftarget=0.38", with those parameters that it has.
func Cell(study *leadlinev1.Study, point Point) string {
	var pairs []string
	for _, name := range ParameterNames(study) {
		if number, ok := point.GetParameters()[name]; ok {
			pairs = append(pairs, name+"="+Short(number))
		} else if label, ok := point.GetLabels()[name]; ok {
			pairs = append(pairs, name+"="+Label(label))
		}
	}
	return strings.Join(pairs, " ")
}

// TradeOffMetric returns the metric whose limits a study's trade-off varies, or "" without one.
func TradeOffMetric(study *leadlinev1.Study) string {
	if t := study.GetTradeOff(); t != nil && t.GetMetric() == "" && len(study.GetConstraints()) > 0 {
		return study.GetConstraints()[0].GetMetric()
	}
	return study.GetTradeOff().GetMetric()
}

// NeededMetrics returns the objective's metric, and then those of the constraints and the trade-off.
func NeededMetrics(study *leadlinev1.Study) []string { return spec.NeededMetrics(study) }

// Targets returns the constraints that are targets.
func Targets(study *leadlinev1.Study) []*leadlinev1.Constraint {
	return slices.DeleteFunc(slices.Clone(study.GetConstraints()), func(c *leadlinev1.Constraint) bool {
		_, isTarget := spec.Target(c)
		return !isTarget
	})
}
