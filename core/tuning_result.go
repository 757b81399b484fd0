package core

import (
	"cmp"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/diagnose"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/tune"
)

// complete adds to an answer what only its tuning knows.
func (b *Belief) complete(answer *Answer, i int, study State) {
	t := b.tunings[i]
	if t.open() {
		answer.State, answer.PlausibleCount, answer.ChanceOfBetter = study, 1, 1
	}
	if t != nil && t.other != nil {
		answer.OtherSide = &b.simulatedCells(b.answers[i], []space.Cell{t.other})[0]
	}
}

// bracketed reports whether every answer comes from its lines, and none from the emulators.
func (b *Belief) bracketed() bool {
	return !slices.ContainsFunc(b.tunings, func(t *tuning) bool { return t == nil || t.searches == nil })
}

// assumptions returns what the answers take for granted.
func (b *Belief) assumptions() []string {
	switch p := b.search.plan; {
	case !b.bracketed() && p.criterion.Aimless && len(b.answers[0].Safe()) > 0:
		return []string{"Without an objective any cell that meets the target will do, and others may meet it too."}
	case !b.bracketed():
		return diagnose.Assumptions(b.fit)
	case len(b.fit.Evidence) == 0 || len(b.fit.Tried()) == b.fit.Space.Size():
		return nil
	default:
		return []string{"It is assumed that " + p.emulation.Metrics[p.aim.metric].Name + " does not turn back unseen between the simulated cells."}
	}
}

// warnings returns what a reader must know before trusting the answers.
func (b *Belief) warnings() []diagnose.Warning {
	all := diagnose.Warnings(b.fit, b.answers)
	all = slices.DeleteFunc(all, func(w diagnose.Warning) bool {
		return w.Code == "poor_coverage" && b.bracketed() || w.Code == "constant_objective" && b.search.plan.criterion.Aimless
	})
	var misses []diagnose.Miss
	for i, t := range b.tunings {
		if t != nil && len(b.fit.Emulators) > 0 {
			misses = append(misses, slices.DeleteFunc(t.misses(b.answers[i], b.search.plan.aim.metric), func(m diagnose.Miss) bool {
				return m.Kind == diagnose.OutOfRange && b.answers[i].NotKnown() // The target may lie where runs fail.
			})...)
		}
	}
	return append(all, diagnose.Targets(b.fit.Space, misses)...)
}

// misses describes where a target has not simply been met once.
func (t *tuning) misses(a *match.Answer, k int) (misses []diagnose.Miss) {
	name := a.Metrics()[k].Name
	add := func(kind diagnose.MissKind, step float64, rules ...space.Cell) {
		values := list.Map(rules, func(rule space.Cell) float64 { return cmp.Or(a.Record(rule), a.Best()).Means[name] })
		misses = append(misses, diagnose.Miss{
			Kind: kind, Metric: name, Target: t.target.Value, Step: step, Values: values,
			Cells: list.Map(rules, func(rule space.Cell) space.Cell { return space.Cell(publicRule(a, rule)) }),
		})
	}
	kinds := map[tune.Kind]diagnose.MissKind{tune.InStep: diagnose.InStep, tune.BetweenLevels: diagnose.BetweenLevels, tune.AmongFailures: diagnose.AmongFailures}
	for _, s := range t.searches {
		if s.Open {
			continue
		}
		if len(s.Crossings) > 1 {
			add(diagnose.CrossedTwice, 0, s.rulesAt(list.Map(s.Crossings, func(x tune.Crossing) tune.Point { return x.Nearest })...)...)
		}
		for _, x := range s.Crossings {
			if kind, missed := kinds[x.Kind]; missed {
				add(kind, s.Step(), s.rulesAt(x.Nearest, x.Other)...)
			}
		}
		if rises, falls := s.Shape(); len(s.Crossings) == 0 && !rises && !falls && len(s.Points()) > 1 {
			add(diagnose.Unmoved, 0, s.rulesAt(s.Nearest(t.target), s.Points()[0])...) // The nearest is the last, and complete.
		} else if len(s.Crossings) == 0 {
			add(diagnose.OutOfRange, 0, s.rulesAt(s.Nearest(t.target))...)
		}
	}
	switch {
	case t.other != nil && t.searches == nil && a.Rules.Continuous():
		add(diagnose.InStep, 0, a.Best().Cell, t.other)
	case t.other != nil && t.searches == nil:
		add(diagnose.BetweenLevels, 0, a.Best().Cell, t.other)
	case t.beyond != nil:
		add(diagnose.OutOfRange, 0, t.beyond)
	}
	return misses
}
