package core

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/batch"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/formula"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/summarize"
)

const (
	// By default a full run has usualBlocks.
	usualBlocks = 40
	maxFutures  = 1_000_000
)

// A Series holds one output of the simulator future by future, each with its Years in rising order.
// Without Years a future has one value. NaN is a missing value. The values are never changed.
type Series struct {
	Name   string
	Years  []int
	Values []float64
}

func innerSeries(series []Series) []summarize.Series {
	return list.Map(series, func(s Series) summarize.Series {
		return summarize.Series{Name: s.Name, Table: formula.Table{Years: s.Years, Values: s.Values}}
	})
}

// Evaluate returns the value of a formula over all the futures of some series, or a *FieldError. The
// value is NaN if all that it rests on is missing.
func Evaluate(text string, parameters map[string]float64, series []Series) (float64, error) {
	numeric, inner := map[string]bool{}, innerSeries(series)
	for name := range parameters {
		numeric[name] = true
	}
	parsed, err := formula.Parse(text, numeric)
	if err != nil {
		return 0, &FieldError{"formula", fmt.Sprint("is wrong ", err)}
	}
	d := formula.Data{Series: map[string]formula.Table{}, Parameters: parameters}
	if d.Futures, err = summarize.Futures(inner); err != nil {
		return 0, public(err)
	}
	program, err := parsed.Bind(summarize.LayoutOf(inner))
	if err != nil {
		return 0, &FieldError{"series", fmt.Sprint("do not fit the formula ", err)}
	}
	for _, s := range inner {
		d.Series[s.Name] = s.Table
	}
	return program.Value(d), nil
}

// SameFutures reports whether the series of one block repeat those of another block of the same cell, beyond
// what a collapse or a constant would explain. The simulator then heeds neither its seed nor its futures' numbers.
func SameFutures(a, b []Series) bool { return summarize.Same(innerSeries(a), innerSeries(b)) }

// CheckYears returns a *FieldError if the formulas would read other years of some series than of those
// that are stored. It looks at no values.
func (s *Search) CheckYears(series, stored []Series) error {
	if stage := s.plan.summarization; stage != nil {
		return public(stage.CheckYears(innerSeries(series), innerSeries(stored)))
	}
	return nil
}

// BlockSize returns the number of futures in a block, or 0 if the problem has no statistics.
func (s *Search) BlockSize() int { return s.plan.blocks.Size }

// summarization returns the plan of the stage that series need, or nil without statistics.
func (p Problem) summarization(cells *space.Space, metrics []emulate.Metric, streams random.Source) (*summarize.Plan, error) {
	it := cmp.Or(p.Iterations, &Iterations{})
	switch {
	case len(p.Statistics) == 0 && it.Block != 0:
		return nil, fault.In("iterations.block", "is %d, but the study has no statistics; add those, or leave it out", it.Block)
	case len(p.Statistics) == 0 && it.Fresh != 0:
		return nil, fault.In("iterations.fresh", "is %d, but the study has no statistics; add those, or leave it out", it.Fresh)
	case len(p.Statistics) == 0:
		return nil, nil
	case p.Iterations == nil:
		return nil, fault.In("iterations.full", "is missing; a study with statistics needs the number of futures of a full run")
	}
	formulas, err := summarize.Parse(p.Statistics, cells.Axes)
	if err := cmp.Or(err, fault.CheckRange("iterations.full", it.Full, maxFutures),
		fault.CheckRange("iterations.block", it.Block, it.Full), fault.CheckRange("iterations.fresh", it.Fresh, maxFutures)); err != nil {
		return nil, err
	}
	plan := &summarize.Plan{Space: cells, Formulas: formulas, Full: it.Full, Fresh: it.Fresh, Random: streams}
	for _, m := range metrics {
		if formulas[m.Name] == nil {
			return nil, fault.In(p.fieldNaming(m.Name), "is %q, which is not one of the statistics %q; add a formula for it", m.Name, slices.Sorted(maps.Keys(formulas)))
		}
		if i := slices.IndexFunc(p.Metrics, func(own Metric) bool { return own.Name == m.Name }); m.Noisy {
			return nil, fault.In(fmt.Sprintf("metrics[%d].noisy", i), "is set for %q, but the error of a statistic is worked out from its futures; leave out noisy and noise_sd", m.Name)
		}
		plan.Searched = slices.DeleteFunc(plan.Searched, func(s summarize.Searched) bool { return s.Name == m.Name })
		plan.Searched = append(plan.Searched, summarize.Searched{Name: m.Name, Level: boundLevel(m)})
	}
	return plan, nil
}

// blocks returns the plan for handing out futures, and fills in the defaults that differ with statistics.
func (p Problem) blocks(stage *summarize.Plan, s *Strategy) batch.Blocks {
	if stage == nil {
		return batch.Blocks{}
	}
	size := cmp.Or(p.Iterations.Block, (stage.Full+usualBlocks-1)/usualBlocks)
	blocks, initialSize := batch.NewBlocks(stage, size, s.InitialSize, max(defaultBatch, len(p.Parameters)+2), min(s.Budget, maxBatch))
	s.InitialSize = initialSize
	return blocks
}

// fieldNaming returns the first field that uses a metric.
func (p Problem) fieldNaming(metric string) string {
	if p.Objective.Metric == metric {
		return "objective.metric"
	}
	if i := slices.IndexFunc(p.Constraints, func(c Constraint) bool { return c.Metric == metric }); i >= 0 {
		return fmt.Sprintf("constraints[%d].metric", i)
	}
	return "trade_off.metric"
}

// boundLevel says which confidence bound of a statistic has to meet its limit: that on the side of the nearer end.
func boundLevel(m emulate.Metric) func(value float64) float64 {
	if m.Confidence == 0 {
		return nil
	}
	return func(value float64) float64 {
		if m.Focus.Hi-value > value-m.Focus.Lo {
			return 1 - m.Confidence
		}
		return m.Confidence
	}
}

// confide gives a constrained metric the constraint's confidence.
func (c Constraint) confide(p Problem, m *emulate.Metric) error {
	switch statistic := len(p.Statistics) > 0; {
	case c.Confidence == 0:
		return nil
	case !(c.Confidence >= 0.5 && c.Confidence < 1):
		return fault.In("confidence", "is %s; it must be a probability from 0.5 to just under 1, such as 0.95", fault.Number(c.Confidence))
	case !statistic && !m.Noisy:
		return fault.In("confidence", "is set, but the error of %q is not known; make it one of the study's statistics, or declare the metric noisy", c.Metric)
	case c.Min == nil && c.Max == nil || c.Min != nil && c.Max != nil && *c.Min == *c.Max:
		return fault.In("confidence", "is set on a target, which no number of futures could confirm; leave it out, or give a min and a max")
	case statistic && c.Metric == p.Objective.Metric:
		return fault.In("confidence", "is set on %q, which is also the objective; give the limit a statistic of its own, with the same formula", c.Metric)
	}
	m.Confidence = max(m.Confidence, c.Confidence)
	return nil
}

// block returns one without a cell if that is too far off the grid to say anything.
func (s *Search) block(o Observation) (b summarize.Block, err error) {
	if b.Cell, err = s.space.Locate(o.Cell); err != nil && o.OffGrid {
		b.Cell, err = s.space.Outside(o.Cell)
		b.OffGrid = true
	}
	b.Series = innerSeries(o.Series)
	n, badSeries := summarize.Futures(b.Series)
	if err := cmp.Or(err, badSeries, fault.CheckRange("first_iteration", o.FirstIteration, 1<<30)); err != nil {
		return b, err
	}
	if o.Iterations != 0 && o.Iterations != n {
		return b, fault.In("iterations", "is %d, but the series hold %d futures", o.Iterations, n)
	}
	b.From = max(o.FirstIteration-1, 0)
	b.To = b.From + n
	return b, nil
}
