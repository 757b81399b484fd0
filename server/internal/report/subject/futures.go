package subject

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
)

// Futures tells what the futures of a cell show, as [core.Belief] does in a study with statistics.
type Futures interface {
	Simulated(core.Cell) *core.SimulatedCell
	Comparisons(core.Cell) []core.Comparison
	Spreads(core.Cell) []core.Spread
}

// joinBlocks returns a run for each round in which a cell grew, with all the futures that it had by then. The
// metrics are those of today. Fresh futures are left out.
func joinBlocks(source *Source) (runs []Run) {
	full, latest := int(source.Study.GetIterations().GetFull()), map[CellKey]int{}
	for _, block := range source.Observed {
		count := min(block.Iterations, full+1-block.FirstIteration)
		if count <= 0 {
			continue
		}
		key := KeyOf(block.Cell)
		i, known := latest[key]
		if !known || runs[i].Round < block.Round {
			run := Run{Observation: core.Observation{Cell: block.Cell, OffGrid: block.OffGrid}, Round: block.Round}
			if known {
				run.Iterations, run.Metrics = runs[i].Iterations, runs[i].Metrics
			} else if c := source.Futures.Simulated(block.Cell); c != nil {
				run.Metrics = c.Metrics
			}
			i, latest[key], runs = len(runs), len(runs), append(runs, run)
		}
		runs[i].Iterations, runs[i].Time = runs[i].Iterations+count, block.Time
	}
	return runs
}

// Latest returns the last run of each cell, in the order of those runs.
func Latest(runs []Run) (latest []Run) {
	seen := map[CellKey]bool{}
	for _, r := range slices.Backward(runs) {
		if key := KeyOf(r.Cell); !seen[key] {
			seen[key], latest = true, append(latest, r)
		}
	}
	slices.Reverse(latest)
	return latest
}

// Statistics returns a metric for each formula: first those of the goal, and then the others by name.
func (s Subject) Statistics() []*Metric {
	all := slices.Clone(s.Goal.Metrics)
	for _, name := range slices.Sorted(maps.Keys(s.Study.GetStatistics())) {
		if !slices.ContainsFunc(all, func(m *Metric) bool { return m.Name == name }) {
			m := &Metric{Quantity: Quantity{Name: name}}
			m.measure(s.Evidence.Observed)
			all = append(all, m)
		}
	}
	return all
}

// A Case is a rule whose futures a meeting will want to see.
type Case struct {
	core.SimulatedCell
	// Title says in a few words why it is shown, and Goal has the limits under which it was chosen.
	Title string
	Goal  Goal
}

// Cases returns the leading rule, the reference, and then each answer that is another rule. It is empty
// without statistics. Every table and figure of futures shows these.
func (s Subject) Cases() []Case {
	cases := s.answerCases()
	if s.Reference == nil || !s.Evidence.Effort.ByFuture {
		return cases
	}
	if i := slices.IndexFunc(cases, func(c Case) bool { return Same(c.Cell, s.Reference.Cell) }); i >= 0 {
		cases[i].Title += ", which is the reference"
		return cases
	}
	return slices.Insert(cases, min(len(cases), 1), Case{*s.Reference, "the reference", s.Goal})
}

func (s Subject) answerCases() (cases []Case) {
	if !s.Evidence.Effort.ByFuture {
		return nil
	}
	for _, v := range s.Variants {
		for _, a := range v.Answers {
			c, goal := cmp.Or(a.Best, a.Nearest), s.Goal.Under(a.Limit)
			if c == nil {
				continue
			}
			title := v.Title()
			if a.Limit != nil {
				title += doc.When(title != "", ", ") + goal.Varied.String() + " " + goal.Varied.Rule()
			}
			found := Case{*c, title + doc.When(a.Best == nil, " (unsafe)"), goal}
			switch i := slices.IndexFunc(cases, func(known Case) bool { return Same(known.Cell, c.Cell) }); {
			case i < 0:
				cases = append(cases, found)
			case a.Best == nil:
			case !cases[i].Safe:
				cases[i] = found
			case !strings.HasSuffix(cases[i].Title, others):
				cases[i].Title += others
			}
		}
	}
	if best := s.Answer.Best; best != nil {
		first := Case{*best, "the best", s.Goal}
		if i := slices.IndexFunc(cases, func(c Case) bool { return Same(c.Cell, best.Cell) }); i >= 0 {
			first.Title = cases[i].Title + " (the best)"
			cases = slices.Delete(cases, i, i+1)
		}
		cases = slices.Insert(cases, 0, first)
	}
	if len(cases) == 0 {
		return s.provisional()
	}
	return cases
}

// provisional returns a rule to show while there is no answer: the nearest to one, or else the one with the most futures.
func (s Subject) provisional() []Case {
	if c := s.Answer.Nearest; c != nil {
		return []Case{{*c, "the nearest to safe", s.Goal}}
	} else if c := s.Futures.Simulated(s.Leader.Cell); c != nil {
		return []Case{{*c, "the most promising", s.Goal}}
	}
	for _, r := range slices.SortedStableFunc(slices.Values(Latest(s.Evidence.Observed)), func(a, b Run) int { return b.Iterations - a.Iterations }) {
		if c := s.Futures.Simulated(s.Space.Models.RuleOf(r.Cell)); c != nil {
			return []Case{{*c, "the one with the most futures", s.Goal}}
		}
	}
	return nil
}

// others ends the title of a case that answers several limits of a trade-off.
const others = ", and further limits"

// Split returns a case under each model, or else the case itself.
func (s Subject) Split(c Case) []Case {
	if !s.Space.Models.Used() {
		return []Case{c}
	}
	cases := make([]Case, len(c.Models))
	for i, under := range c.Models {
		cases[i] = Case{under, c.Title + ": " + s.Space.Models.NameAt(i), c.Goal}
	}
	return cases
}
