package match

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// maxModels is the most models of a study. The best rule is run under each.
const maxModels = 24

// Across returns the question with the values of a parameter as its models. Their weights go by label,
// or by number as text, and are equal if there are none.
func (q Question) Across(parameter string, weights map[string]float64, onAverage bool) (Question, error) {
	d, err := q.Rules.Discrete("parameter", parameter)
	if err != nil {
		return q, err
	}
	if q.Rules.Conditional(d) || q.Rules.Governs(d) {
		return q, fault.In("parameter", "is %q, which is in an only_for; a rule must have the same parameters under every model", parameter)
	}
	axis := q.Rules.Axes[d]
	if n := len(axis.Levels); n > maxModels {
		return q, fault.In("parameter", "is %q, which has %d values, and the limit is %d models", parameter, n, maxModels)
	}
	q.Models = &Models{Axis: d, Levels: axis.Levels, OnAverage: onAverage}
	if q.Models.Weights, err = weigh(axis, weights); err != nil {
		return q, err
	}
	if q.Rules = q.Rules.Common(d); q.Rules == nil {
		return q, fault.In("parameter", "is %q, but no rule has a cell for each of its values", parameter)
	}
	return q, nil
}

func weigh(axis space.Axis, given map[string]float64) ([]float64, error) {
	weights, named := slices.Repeat([]float64{1}, len(axis.Levels)), make([]bool, len(axis.Levels))
	names := make([]string, len(axis.Levels))
	for k, level := range axis.Levels {
		names[k] = axis.Text(level)
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		field, k := fmt.Sprintf("weights[%q]", name), slices.Index(names, name)
		if v, err := strconv.ParseFloat(name, 64); err == nil && axis.Labels == nil {
			k = slices.Index(axis.Levels, space.Tidy(v))
		}
		if k < 0 {
			return nil, fault.In(field, "names no model; the nearest is %q", space.Likest(name, names))
		}
		if err := fault.CheckNotNegative(field, new(given[name])); err != nil {
			return nil, err
		}
		weights[k], named[k] = given[name], true
	}
	total := floats.Sum(weights)
	if k := slices.Index(named, false); k >= 0 && len(given) > 0 {
		return nil, fault.In("weights", "has none for %q; give each model a weight, which may be 0", names[k])
	} else if total == 0 {
		return nil, fault.In("weights", "sum to 0; at least one must be above it")
	}
	for k := range weights {
		weights[k] /= total
	}
	return weights, nil
}
