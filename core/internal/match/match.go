// Package match is the third stage of the search: history matching. From the posteriors and a
// question it finds the incumbent, the cells that could still be safe and better, and the chance
// that any is. It knows nothing of batches.
package match

import (
	"context"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Question asks: among these rules, which is the best that meets these limits?
type Question struct {
	Rules *space.Space
	// Limits has a range for each emulated metric, the objective's first.
	Limits []emulate.Range
	// Models says how a rule is judged from its cells. Without them a rule is a cell.
	Models *Models
	// Incidental says that nobody asked for the answer, which is pursued only once it is near.
	Incidental bool
	// Decided says that the question is answered by other means than the emulators, so that no cell is
	// plausible. Chosen then has the safe rules, the best first.
	Decided bool
	Chosen  []space.Cell
}

// A Criterion says when a cell is ruled out.
type Criterion struct {
	// Threshold is the chance of being safe and better above which a cell is plausible.
	Threshold float64
	// Certainty, if above 0, keeps further cells plausible while the chance that any is safe and
	// better exceeds 1 - Certainty.
	Certainty float64
	// Tolerance is the least gain that counts as better, or nil for the default.
	Tolerance *float64
	// NoiseTolerance is the least default under noise, as a share of one run's deviation.
	NoiseTolerance float64
	// Lenient is that of a Goal.
	Lenient bool
	// ConfirmBelow is the number of plausible cells under which a noisy leader joins them.
	ConfirmBelow int
	// Provisional lets a predicted rule stand in for the incumbent while no simulated one is safe.
	Provisional bool
	// Aimless says that there is no objective, so that no safe rule is better than another.
	Aimless bool
}

// An Answer is what a fit says to one question. What is dear is worked out when first asked for.
type Answer struct {
	Question
	criterion Criterion
	fit       *emulate.Fit // of the rules
	// cells answers for single cells, where a rule has several.
	cells   *Answer
	metrics []Metric
	// records has the simulated rules, the most relevant first.
	records []*emulate.Record
	byCell  map[string]*emulate.Record
	tried   space.Set // the simulated and the failed rules

	safe      []Rating // the safe records, best first
	penalty   float64  // the M by which they are ranked: the lowest level of any record
	tolerance float64
	goal      Goal
	// skipped says that a metric jumps over the whole range between its limits.
	skipped bool
	// steps has the constrained metrics that may have a plateau beyond their limit.
	steps []Metric
	// favourite is the rule to run first while none is safe, if one has been chosen.
	favourite *Rating

	surveyed    *parallel.Lazy[*Survey]
	chance      *parallel.Lazy[prospect]
	recommended *parallel.Lazy[Recommendation]
}

// A Metric is an emulator with the question's limit on it.
type Metric struct {
	*emulate.Emulator
	Limit emulate.Range
	// Slack is by how much Limit has been widened on each side of an exact target.
	Slack float64
}

func (m Metric) condition() Condition { return Condition{m.Posterior, m.Scale(m.Limit)} }

// Ask finds the question's incumbent, and from it the goal that other cells have to meet.
func Ask(fit *emulate.Fit, q Question, c Criterion) *Answer {
	a := &Answer{
		Question: q, criterion: c, fit: fit.Under(q.Limits), byCell: map[string]*emulate.Record{}, tried: space.Set{},
		surveyed: parallel.NewLazy[*Survey](), chance: parallel.NewLazy[prospect](), recommended: parallel.NewLazy[Recommendation](),
	}
	if q.Models != nil {
		a.cells = Ask(fit, Question{Rules: fit.Space, Limits: withoutTargets(fit, q.Limits)}, Criterion{})
		a.fit = q.Models.fitRules(a.cells, q.Rules)
	}
	a.records = list.Filter(a.fit.Records, func(r *emulate.Record) bool { return q.Rules.Holds(r.Cell) })
	a.tried.Add(list.Filter(a.fit.Tried(), q.Rules.Holds)...)
	for _, r := range a.records {
		a.byCell[r.Cell.Key()] = r
	}
	for k, e := range a.fit.Emulators {
		a.metrics = append(a.metrics, a.limited(e, q.Limits[k]))
	}
	if len(a.metrics) > 0 {
		a.findPlateaus()
		a.rank()
		a.setGoal()
		a.chooseFavourite()
	}
	return a
}

// Open returns the answers on whose plausible cells runs are still to be spent.
func Open(ctx context.Context, answers []*Answer) (open []*Answer, err error) {
	for _, a := range answers {
		v, err := a.Survey(ctx)
		if err != nil {
			return nil, err
		}
		if v.Count > 0 && (!a.Incidental || v.Count <= nearlyAnswered) {
			open = append(open, a)
		}
	}
	return open, nil
}

// Goal returns what a cell has to achieve.
func (a *Answer) Goal() Goal { return a.goal }

// Metrics returns the objective, then the constrained metrics. There are none without a run.
func (a *Answer) Metrics() []Metric { return a.metrics }

// Safe returns the simulated cells that are safe, the incumbent first.
func (a *Answer) Safe() []Rating { return a.safe }

// Tolerance returns the least gain that counts as better, in the objective's units.
func (a *Answer) Tolerance() float64 { return a.tolerance }

// Record returns the record of a cell, or nil if it has not been simulated.
func (a *Answer) Record(cell space.Cell) *emulate.Record { return a.byCell[cell.Key()] }
