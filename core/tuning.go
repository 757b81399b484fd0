package core

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/batch"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/tune"
)

// A question with a target is answered along its lines, by bracketing, wherever that is sound. Otherwise
// history matching answers it like any other. Either way it ends as a match.Answer.

// A curve is what the runs show of the target's metric along the line of a procedure.
type curve struct {
	procedure
	*tune.Curve
	// begun has the shares of the rules that have been run under only some models.
	begun []float64
	// partials has those that lack some futures.
	partials []tune.Partial
}

// A tuning is what a belief says to a question with a target.
type tuning struct {
	target tune.Target
	// searches has one for each line, and is nil if history matching answers.
	searches []lineSearch
	// other is the rule on the other side of the target, if the answer is only the nearest to it.
	other space.Cell
	// beyond is the nearest rule, if history matching has ended with all rules on one side of the target.
	beyond space.Cell
}

// A lineSearch is that for one target along one line.
type lineSearch struct {
	*curve
	// Curve has the partial rules too.
	*tune.Curve
	tune.Outcome
}

func (t *tuning) open() bool {
	return t != nil && slices.ContainsFunc(t.searches, func(s lineSearch) bool { return s.Open })
}

// answerAll asks the belief some questions.
func (b *Belief) answerAll(ctx context.Context, questions []match.Question) error {
	b.answers, b.tunings = make([]*match.Answer, len(questions)), make([]*tuning, len(questions))
	curves, errs := b.curves(), make([]error, len(questions))
	err := parallel.For(ctx, len(questions), func(i int) { b.answers[i], b.tunings[i], errs[i] = b.ask(ctx, questions[i], curves) })
	return cmp.Or(err, cmp.Or(errs...))
}

// curves returns one for each procedure that has a line, or none if runs are too noisy to bracket anything.
func (b *Belief) curves() []*curve {
	p := b.search.plan
	if p.aim == nil || b.fit.Noisy {
		return nil
	}
	q := p.questions[0].Question
	q.Limits = slices.Repeat([]emulate.Range{emulate.Everything}, len(q.Limits))
	rules, name := b.answerWith(q), p.emulation.Metrics[p.aim.metric].Name
	run, failed := space.Distinct(q.RulesOf(emulate.CellsOf(b.fit.Records))), space.Set{}
	lost := failed.Fresh(q.RulesOf(slices.Concat(b.fit.Failed, b.fit.Abandoned)))
	return list.Map(p.aim.procedures, func(procedure procedure) *curve {
		if procedure.line == nil {
			return nil
		}
		c := &curve{procedure: procedure}
		c.partials = b.partials(q, c, failed)
		var points []tune.Point
		for _, rule := range list.Filter(run, c.rules.Holds) {
			if len(rules.Missing(rule)) == 0 {
				points = append(points, tune.Point{X: c.line.Share(rule), Y: rules.Record(rule).Means[name]})
			} else if !failed.Has(rule) {
				c.begun = append(c.begun, c.line.Share(rule))
			}
		}
		c.Curve = tune.NewCurve(c.line, points, c.sharesOf(lost), p.aim.least)
		return c
	})
}

// sharesOf returns those of the rules that lie on the curve's line.
func (c *curve) sharesOf(rules []space.Cell) []float64 {
	return list.Map(list.Filter(rules, c.rules.Holds), c.line.Share)
}

// answerWith returns the answer that has some rules as its safe ones, and asks for no runs.
func (b *Belief) answerWith(q match.Question, chosen ...space.Cell) *match.Answer {
	q.Decided, q.Chosen = true, chosen
	return match.Ask(b.fit, q, b.search.plan.criterion)
}

// withLimit returns the question with another range for the target's metric.
func (a *aim) withLimit(q match.Question, limit emulate.Range) match.Question {
	q.Limits = slices.Clone(q.Limits)
	q.Limits[a.metric] = limit
	return q
}

func (b *Belief) ask(ctx context.Context, q match.Question, curves []*curve) (*match.Answer, *tuning, error) {
	p := b.search.plan
	if p.aim == nil || q.Limits[p.aim.metric].Lo != q.Limits[p.aim.metric].Hi {
		return match.Ask(b.fit, q, p.criterion), nil, nil
	}
	band := q.Limits[p.aim.metric]
	t := &tuning{target: tune.Target{Value: band.Lo}}
	if len(b.fit.Emulators) > 0 {
		band = b.fit.Emulators[p.aim.metric].Widened(band)
	}
	t.target.Lo, t.target.Hi = band.Lo, band.Hi
	others := b.answerWith(p.aim.withLimit(q, emulate.Everything)) // judges by the other limits
	if lines := p.aim.linesOf(q); curves != nil && lines != nil {
		t.searches = list.Map(lines, func(i int) lineSearch {
			c := curves[i].With(curves[i].partials, t.target)
			return lineSearch{curves[i], c, c.Outcome(t.target)}
		})
		if !slices.ContainsFunc(t.searches, func(s lineSearch) bool { return b.needsEmulators(s, t.target, others) }) {
			return b.conclude(q, t, t.tuned(others)), t, nil
		}
		t.searches = nil
	}
	a := match.Ask(b.fit, q, p.criterion)
	v, err := a.Survey(ctx)
	if err != nil || v.Count > 0 || b.fit.Noisy || len(b.fit.Emulators) == 0 {
		return a, t, err
	}
	nearest := t.nearest(a, others, p.aim.metric)
	if nearest == nil {
		return a, t, nil
	}
	return b.conclude(q, t, []tunedRule{*nearest}), t, nil
}

// needsEmulators reports whether bracketing along a line may leave the best rule unfound.
func (b *Belief) needsEmulators(s lineSearch, target tune.Target, others *match.Answer) bool {
	met := list.Filter(s.Crossings, func(x tune.Crossing) bool { return x.Kind == tune.Met })
	safe := slices.ContainsFunc(met, func(x tune.Crossing) bool { return others.Rate(s.rulesAt(x.Nearest))[0].Passes() })
	rises, falls := s.Shape()
	switch {
	case s.Open:
		return false
	case len(s.Points()) == 0: // Every run has failed.
		return true
	case s.line.Single():
		return false
	case len(met) > 0 && !safe: // Another limit may cut through the rules that meet the target.
		return true
	case b.search.plan.criterion.Aimless:
		return false
	case len(met) > 0: // The objective chooses among those rules, if they are more than a point.
		return s.line.Axis.Levels != nil || s.Dwells(target)
	}
	return len(s.Crossings) == 0 && rises == falls
}

func (c *curve) rulesAt(points ...tune.Point) []space.Cell {
	return list.Map(points, func(p tune.Point) space.Cell { return c.line.Cell(p.X) })
}

// A tunedRule meets the target or, if it has another rule on the target's other side, is the nearest to it.
type tunedRule struct {
	match.Rating
	value float64
	other space.Cell
}

// tuned returns the rule of each crossing that has been found, if it meets the other limits.
func (t *tuning) tuned(others *match.Answer) (rules []tunedRule) {
	for _, s := range t.searches {
		for _, x := range s.Crossings {
			sides := []tune.Point{x.Nearest, x.Other}
			if x.Kind == tune.Met {
				sides = sides[:1]
			} else if s.Open || x.Kind == tune.AmongFailures {
				continue
			}
			ratings := others.Rate(s.rulesAt(sides...))
			if i := slices.IndexFunc(ratings, match.Rating.Passes); i >= 0 {
				rule := tunedRule{Rating: ratings[i], value: sides[i].Y}
				if len(sides) > 1 {
					rule.other = ratings[1-i].Cell
				}
				rules = append(rules, rule)
			}
		}
	}
	return rules
}

// nearest returns the answer of history matching if that misses the target although rules lie on both
// sides of it. Otherwise it returns nil, and notes a target that is out of range.
func (t *tuning) nearest(a, others *match.Answer, k int) *tunedRule {
	name := a.Metrics()[k].Name
	value := func(r match.Rating) float64 { return a.Record(r.Cell).Means[name] }
	miss := func(r match.Rating) float64 { return math.Abs(value(r) - t.target.Value) }
	rules := list.Filter(others.Rate(others.Simulated()), match.Rating.Passes)
	if len(rules) == 0 {
		return nil
	}
	best := slices.MinFunc(rules, func(x, y match.Rating) int {
		return cmp.Or(cmp.Compare(miss(x), miss(y)), cmp.Compare(y.Value, x.Value))
	})
	if len(a.Safe()) > 0 {
		best = a.Safe()[0]
	}
	beyond := list.Filter(rules, func(r match.Rating) bool { return (value(r) < t.target.Value) != (value(best) < t.target.Value) })
	if value(best) >= t.target.Lo && value(best) <= t.target.Hi {
		return nil
	}
	if len(beyond) == 0 {
		if len(rules) == len(others.Simulated()) { // Otherwise another limit stands in the way.
			t.beyond = best.Cell
		}
		return nil
	}
	away := func(r match.Rating) float64 { return space.Distance(a.Rules.Point(r.Cell), a.Rules.Point(best.Cell)) }
	other := slices.MinFunc(beyond, func(x, y match.Rating) int {
		return cmp.Or(cmp.Compare(away(x), away(y)), cmp.Compare(miss(x), miss(y)))
	})
	return &tunedRule{best, value(best), other.Cell}
}

// conclude returns the answer that has the best of some rules: of those that meet the target, if any do, the one with the
// best objective. Without an objective it is the first. The range in force takes in their values.
func (b *Belief) conclude(q match.Question, t *tuning, rules []tunedRule) *match.Answer {
	p := b.search.plan
	if met := list.Filter(rules, func(r tunedRule) bool { return r.other == nil }); met != nil {
		rules = met
	}
	if !p.criterion.Aimless {
		slices.SortStableFunc(rules, func(x, y tunedRule) int { return cmp.Compare(y.Value, x.Value) })
	}
	band := emulate.Range{Lo: t.target.Lo, Hi: t.target.Hi}
	for _, r := range rules {
		band, t.other = emulate.Range{Lo: min(band.Lo, r.value), Hi: max(band.Hi, r.value)}, rules[0].other
	}
	return b.answerWith(p.aim.withLimit(q, band), list.Map(rules, func(r tunedRule) space.Cell { return r.Cell })...)
}

// tuningRuns returns up to n runs for the lines that are open. The lines take turns, those with the fewest
// runs first, and the targets of each share its runs.
func (b *Belief) tuningRuns(pending []batch.Run, n int) (runs []batch.Run) {
	var curves []*curve
	targets := map[*curve][]tune.Target{}
	for _, t := range list.Filter(b.tunings, (*tuning).open) {
		for _, s := range t.searches {
			if s.Open && targets[s.curve] == nil {
				curves = append(curves, s.curve)
			}
			if s.Open && !slices.Contains(targets[s.curve], t.target) {
				targets[s.curve] = append(targets[s.curve], t.target)
			}
		}
	}
	if curves == nil || n == 0 || b.summary != nil {
		return nil
	}
	own, taken := b.answers[0], space.Set{}
	taken.Add(slices.Concat(b.fit.Tried(), batch.CellsOf(pending))...)
	started := space.Distinct(own.RulesOf(batch.CellsOf(pending)))
	start := func(rule space.Cell) {
		runs = append(runs, list.Map(taken.Fresh(own.CellsOfRule(rule)), func(c space.Cell) batch.Run { return batch.Run{Cell: c} })...)
	}
	for _, c := range curves { // A rule tells nothing until it has been run under every model.
		for _, x := range list.Filter(c.sharesOf(started), c.Untried) {
			start(c.line.Cell(x))
		}
	}
	spent := func(c *curve) int { return len(c.Points()) + len(c.sharesOf(started)) }
	slices.SortStableFunc(curves, func(x, y *curve) int { return cmp.Compare(spent(x), spent(y)) })
	next := func(c *curve, slots int) []float64 { return c.Next(targets[c], c.sharesOf(started), c.begun, slots) }
	slots := max(n-len(runs), 0) / len(own.CellsOfRule(own.Rules.Some()))
	if len(runs) == 0 {
		slots = max(slots, 1)
	}
	wishes := list.Map(curves, func(c *curve) int { return len(next(c, slots)) })
	for i, share := range fairShares(wishes, slots) {
		for _, rule := range list.Map(next(curves[i], share), curves[i].line.Cell) {
			start(rule)
		}
	}
	return list.Head(runs, n)
}

// fairShares deals out slots one by one, to each of those that wish for more.
func fairShares(wishes []int, slots int) []int {
	shares := make([]int, len(wishes))
	for turn := range slots {
		for i, wish := range wishes {
			if wish > turn && slots > 0 {
				shares[i], slots = shares[i]+1, slots-1
			}
		}
	}
	return shares
}
