package core

import (
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// Target returns the value that the constraint asks for, if it asks for one: by Equals, or by a Min that
// is its Max.
func (c Constraint) Target() (value float64, ok bool) {
	switch {
	case c.Equals != nil:
		return *c.Equals, true
	case c.Min != nil && c.Max != nil && *c.Min == *c.Max:
		return *c.Min, true
	}
	return 0, false
}

// aim checks what a constraint says of a target, and gives it to the metric.
func (c Constraint) aim(m *emulate.Metric) error {
	if err := fault.CheckNumber("equals", c.Equals); err != nil {
		return err
	}
	_, isTarget := c.Target()
	switch {
	case c.Equals != nil && (c.Min != nil || c.Max != nil):
		return fault.In("equals", "of %q cannot be combined with min or max; say by tolerance how near is near enough", c.Metric)
	case m.Target || c.Equals != nil && m.Focus != emulate.Everything:
		return fault.In("metric", "is %q, which has a target and another constraint; for several targets use trade_off", c.Metric)
	case c.Tolerance != nil && !isTarget:
		return fault.In("tolerance", "is given for %q, which has no target; give it equals", c.Metric)
	case c.Equals != nil:
		m.Target, m.Focus = true, emulate.Range{Lo: *c.Equals, Hi: *c.Equals}
	}
	if c.Tolerance != nil {
		m.Tolerance = new(*c.Tolerance)
	}
	return fault.CheckNotNegative("tolerance", c.Tolerance)
}

// objective returns the problem's objective. Without one, the metric of the first target takes its place
// among the emulators, and nothing is gained by it.
func (p Problem) objective() (Objective, error) {
	if p.Objective.Metric != "" {
		return p.Objective, nil
	}
	for _, c := range p.Constraints {
		if _, ok := c.Target(); ok {
			return Objective{Metric: c.Metric}, nil
		}
	}
	return Objective{}, fault.In("objective.metric", "is empty; name the metric to maximize or minimize, or give a constraint a target with equals")
}

// underLimits returns a question under each of some limits on metric k, which are targets if it has one.
func underLimits(q match.Question, metrics []emulate.Metric, k int, limits []float64) ([]match.Question, error) {
	if !metrics[k].Target {
		return q.UnderLimits(k, limits)
	}
	q.Limits = slices.Clone(q.Limits)
	q.Limits[k] = emulate.Everything
	questions, err := q.UnderLimits(k, limits)
	for i := range questions {
		questions[i].Limits[k].Lo = limits[i]
	}
	return questions, err
}

// An aim is the part of a plan that serves a target.
type aim struct {
	metric int
	// procedures divide the rules by their labels and by the parameters of ForEach.
	procedures []procedure
	// least is the number of cells to spread along each line, if the user has said so.
	least int
}

// A procedure has a line if its rules differ in one number at most.
type procedure struct {
	rules *space.Space
	line  *space.Line
}

// newAim returns nil unless the problem has one target. With more, history matching takes each for a
// narrow pair of limits.
func newAim(p Problem, own match.Question, metrics []emulate.Metric, least int) *aim {
	var targets, exact []int
	for k, m := range metrics {
		if m.Target {
			targets = append(targets, k)
		} else if m.Focus.Lo == m.Focus.Hi && (own.Models == nil || own.Models.OnAverage) {
			exact = append(exact, k)
		}
	}
	if targets == nil {
		targets = exact
	}
	if len(targets) != 1 {
		return nil
	}
	a, parts := &aim{metric: targets[0], least: least}, []*space.Space{own.Rules}
	for d, axis := range own.Rules.Axes {
		if axis.Labels == nil && !slices.Contains(p.ForEach, axis.Name) {
			continue
		}
		var divided []*space.Space
		for _, part := range parts {
			if divided = append(divided, part.Sections(d, maxQuestions)...); len(divided) > maxQuestions {
				return a
			}
		}
		parts = divided
	}
	a.procedures = list.Map(parts, func(rules *space.Space) procedure { return procedure{rules, rules.Line()} })
	return a
}

// linesOf returns the indices of a question's procedures, or nil unless all are lines.
func (a *aim) linesOf(q match.Question) (indices []int) {
	for i, p := range a.procedures {
		if !q.Rules.Holds(p.rules.Some()) {
			continue
		}
		if p.line == nil {
			return nil
		}
		indices = append(indices, i)
	}
	// Among labels alone there is nothing to tune, and the emulators may spare runs.
	if len(indices) > 1 && !slices.ContainsFunc(indices, func(i int) bool { return !a.procedures[i].line.Single() }) {
		return nil
	}
	return indices
}
