package core

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core/internal/diagnose"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/summarize"
)

// byChance is the confidence under which fresh futures count against an answer: its 95% interval misses the limit.
const byChance = 0.025

// A Comparison is an event that a statistic's formula names, such as ssb < 107000, with how often it happens in one cell.
type Comparison struct {
	Statistic, Text string
	// Series is the one that is compared. It is empty if neither side is a plain series, as in an event that joins
	// others with && or ||. Below says that the event happens where the series is low.
	Series string
	Below  bool
	// Shares has the share of futures with the event in each of the Years, or one share if there are no years. Levels has
	// what the Series is compared with in each, as a median over the futures. Judged has the years that the formula counts.
	Years, Judged  []int
	Shares, Levels []float64
	// Probability says that the statistic is nothing but a probability of this event, so that its limit bears on the Shares.
	Probability bool
}

// Comparisons returns the events that the statistics name, in the order of their names. It is nil if the cell has no futures.
func (b *Belief) Comparisons(cell Cell) (all []Comparison) {
	a, cells := b.cellsOf(b.answers[0].Cells(), cell)
	x := b.sample(a, cells, ordinary)
	if x == nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(b.search.plan.summarization.Formulas)) {
		for _, c := range x.samples[0].Comparisons(name) {
			all = append(all, Comparison{name, c.Text, c.Series, c.Below, c.Years, c.Judged, c.Shares, c.Levels, c.Text == x.samples[0].Event(name)})
		}
	}
	return all
}

// seriesWarnings returns those of a study with statistics.
func (b *Belief) seriesWarnings() (warnings []Warning) {
	if b.summary == nil {
		return nil
	}
	for _, a := range b.answers {
		if breaches := b.freshBreaches(a); len(breaches) > 0 {
			warnings = append(warnings, Warning(diagnose.FreshUnsafe(a.Describe(a.Safe()[0].Cell), strings.Join(breaches, ", and "))))
			break
		}
	}
	return append(warnings, list.Map(diagnose.SeriesWarnings(b.summary.Findings), func(w diagnose.Warning) Warning { return Warning(w) })...)
}

// freshBreaches describes the limits that an answer breaks on its fresh futures by more than chance allows.
func (b *Belief) freshBreaches(a *match.Answer) (breaches []string) {
	if len(a.Safe()) == 0 {
		return nil
	}
	_, cells := b.cellsOf(a, publicRule(a, a.Safe()[0].Cell))
	x := b.sample(a, cells, fresh)
	if x == nil || slices.ContainsFunc(cells, b.lacksFresh) && !slices.ContainsFunc(cells, func(c *summarize.Cell) bool { return b.givenUp.Has(c.Cell) }) {
		return nil
	}
	confidences, values := x.confidences(), x.values()
	for _, m := range a.Metrics()[1:] {
		if v, ok := values[m.Name]; ok && !m.Limit.Holds(v) && !m.IsTarget() && confidences[m.Name] < byChance {
			breaches = append(breaches, fmt.Sprintf("%s is %.4g against a limit of %s", m.Name, v, fault.Number(min(max(v, m.Limit.Lo), m.Limit.Hi))))
		}
	}
	return breaches
}
