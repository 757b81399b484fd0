package core

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/diagnose"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

const maxRunnersUp = 10

// A Result is the answer so far, and how sure it is.
type Result struct {
	State State
	// Best is the incumbent, or nil while no simulated cell is safe.
	Best *SimulatedCell
	// RunnersUp has the next best safe cells, at most 10.
	RunnersUp []SimulatedCell
	// CloseSecond is, with statistics, the next best rule that has been run and is probably safe, if it
	// cannot be told from Best future by future. It may lack some futures.
	CloseSecond *SimulatedCell
	// Nearest is the simulated cell that comes closest to being safe, while none is. It breaks
	// BrokenConstraints. With Across it is nil while a rule that lacks some models is likely to be safe.
	Nearest           *SimulatedCell
	BrokenConstraints []Constraint
	// OtherSide is set if a target lies in a step of its metric, or between two levels. Best is then the
	// nearest cell, and this is the one on the other side of the target.
	OtherSide *SimulatedCell
	// Tuned says that the answers are cells on a target, and that no chance of a better one was weighed: there
	// is no objective, or only one parameter to tune.
	Tuned bool
	// PredictedBest is the emulators' recommendation, or nil without observations.
	PredictedBest *Prediction
	// PlausibleCount counts the cells that may still be safe and better, pending ones included.
	PlausibleCount int
	// ChanceOfBetter is the probability that some cell is safe and better than Best.
	ChanceOfBetter float64
	// LikelyGain is the median of what the best cell would gain over Best if there is a better one, in the
	// objective's units. It is 0 without a Best, and if no cell has a chance to gain.
	LikelyGain float64
	// Ties counts the other safe cells that were simulated with Best's very objective. Best has the
	// most room to its limits.
	Ties int
	// Limits has the constraints in force, one for each metric. A target is the range within which
	// it counts as met, which reaches to Best if that is only the nearest.
	Limits []Constraint
	// Assumptions say in plain words what ChanceOfBetter, and the word safe, take for granted.
	Assumptions []string
	// Answers has one for each variant of ForEach and each limit of TradeOff, with the limit changing
	// fastest. The fields above are about all variants, under the problem's own limits.
	Answers []Answer
	// Leaders has, with Across, at most 10 rules that have been run and come closest to the best.
	// Blocking has the models under which Nearest is unsafe.
	Leaders  []SimulatedCell
	Blocking []float64
	// NeverWorked has each label, variant or model that is left out, since all its runs failed: the
	// value of each parameter that names it. UnexploredCount counts the cells of a grid that were left
	// out without a run, because others failed.
	NeverWorked     []map[string]float64
	UnexploredCount int
	// Cost is the computing spent, in full runs.
	Cost float64
	// Noisy says that some metric is, so that cells are judged by their estimates.
	Noisy    bool
	Warnings []Warning
}

// An Answer is the result for one variant under one limit.
type Answer struct {
	// Variant has the value of each parameter of ForEach. Limit is nil without a TradeOff.
	Variant        map[string]float64
	Limit          *float64
	State          State
	Best, Nearest  *SimulatedCell
	OtherSide      *SimulatedCell
	PredictedBest  *Prediction
	PlausibleCount int
	ChanceOfBetter float64
	LikelyGain     float64
	Ties           int
	// NeverWorked has those of the Result that bear on this answer.
	NeverWorked []map[string]float64
}

// A Warning is what a reader must know before trusting the answer. The codes are listed in
// proto/leadline/v1/result.proto, and the message may change.
type Warning struct{ Code, Message string }

// A SimulatedCell is a cell with what its full runs showed. With Across it is a rule, and holds NaN
// for that parameter.
type SimulatedCell struct {
	Cell Cell
	// Metrics has every reported metric, averaged over the cell's observations. Those of a rule are
	// weighted means over the models, but under SafeInEach a constrained one is the worst model's.
	Metrics map[string]float64
	// Estimates has the posterior of the problem's metrics.
	Estimates        map[string]Estimate
	ChanceOfSafe     float64
	ObservationCount int
	// Safe says that the cell counts as meeting every constraint.
	Safe bool
	// Models has a rule under each model, with only Estimates where it has not been run. Binding is the
	// index of the one that leaves the least room to the limits. Unbound says that all leave the same,
	// so that none binds.
	Models  []SimulatedCell
	Binding int
	Unbound bool

	// The rest is for statistics. Iterations is the number of futures on which Metrics rest, and Intervals has
	// the 95% Monte Carlo interval of each over endless futures.
	Iterations int
	Intervals  map[string]Estimate
	// Confidence is the probability that the cell meets every limit over endless futures.
	Confidence *float64
	// FreshMetrics has each statistic over the fresh futures, once the cell has run them all.
	FreshMetrics map[string]float64
}

// Result returns the answer so far. The pending cells affect only its state.
func (b *Belief) Result(ctx context.Context, pending []Cell) (Result, error) {
	p, err := b.progress(ctx, fullRuns(pending))
	if err != nil {
		return Result{}, err
	}
	answers := make([]Answer, len(b.answers))
	for i := range b.answers {
		if answers[i], err = b.answer(ctx, i, p.state); err != nil {
			return Result{}, err
		}
		if q := b.search.plan.questions[i]; q.limit != nil {
			answers[i].Limit = new(*q.limit)
		}
		answers[i].Variant = maps.Clone(b.search.plan.questions[i].variant)
	}
	a, own := b.answers[0], answers[0]
	result := Result{
		State: p.state, Best: own.Best, Nearest: own.Nearest, OtherSide: own.OtherSide, PredictedBest: own.PredictedBest, PlausibleCount: own.PlausibleCount,
		ChanceOfBetter: own.ChanceOfBetter, LikelyGain: own.LikelyGain, Cost: space.Tidy(b.fit.Cost), Noisy: b.fit.Noisy, Tuned: b.bracketed() || b.search.plan.criterion.Aimless,
		NeverWorked: b.neverWorked(b.fit.Suspended()), UnexploredCount: diagnose.LeftOut(b.fit, func(space.Cell) bool { return true }),
		Ties: own.Ties, Limits: limitsOf(a, b.search.plan.emulation.Metrics), Assumptions: slices.Concat(b.assumptions(), diagnose.MeaningOfSafe(b.fit)),
		Warnings: list.Map(b.warnings(), func(w diagnose.Warning) Warning { return Warning(w) }),
	}
	if len(p.open) == 0 && own.PlausibleCount > 0 && !b.tunings[0].open() {
		result.Warnings = append(result.Warnings, Warning(diagnose.BestUnconfirmed))
	}
	result.CloseSecond, result.Warnings = b.closeSecond(a), append(result.Warnings, b.seriesWarnings()...)
	if len(answers) > 1 {
		result.Answers = answers[1:]
	}
	if a.Models != nil {
		result.Leaders = b.simulatedCells(a, a.Leaders(maxRunnersUp))
	}
	if own.Best != nil {
		result.RunnersUp = b.simulatedCells(a, match.Rated(list.Head(a.Safe()[1:], maxRunnersUp)))
	} else if own.Nearest != nil {
		result.BrokenConstraints = own.Nearest.breaks(b.search.constraints, result.Limits)
		for k, under := range own.Nearest.Models {
			if !under.Safe {
				result.Blocking = append(result.Blocking, a.Models.Levels[k])
			}
		}
	}
	b.atWorst(&result)
	return result, nil
}

// answer gives an open question the state of the study.
func (b *Belief) answer(ctx context.Context, i int, study State) (Answer, error) {
	a := b.answers[i]
	v, err := a.Survey(ctx)
	if err != nil {
		return Answer{}, err
	}
	answer := Answer{State: study, PlausibleCount: v.Count, Ties: a.Ties(), NeverWorked: b.neverWorked(a.Outages())}
	if v.Count == 0 {
		answer.State = settled(a)
	}
	if answer.ChanceOfBetter, err = a.ChanceOfBetter(ctx); err == nil {
		answer.LikelyGain, err = a.LikelyGain(ctx)
	}
	if b.complete(&answer, i, study); err != nil || len(b.fit.Evidence) == 0 {
		return answer, err
	}
	if answer.State == StateNotKnown { // Nothing rules out what was never seen.
		answer.ChanceOfBetter = 1
	}
	if leader := a.Leader(); len(a.Safe()) > 0 {
		answer.Best = &b.simulatedCells(a, []space.Cell{leader.Cell})[0]
	} else if leader != nil && !a.AwaitsModels() && len(answer.NeverWorked) == 0 {
		answer.Nearest = &b.simulatedCells(a, []space.Cell{leader.Cell})[0]
	}
	answer.PredictedBest, err = b.predictedBest(ctx, a)
	return answer, err
}

func (b *Belief) simulatedCells(a *match.Answer, rules []space.Cell) []SimulatedCell {
	return list.Map(a.Summarize(rules), func(s match.Summary) SimulatedCell {
		cell := b.simulatedCell(s)
		cell.Cell = publicRule(a, s.Cell)
		for _, under := range s.Models {
			cell.Models = append(cell.Models, b.simulatedCell(under))
		}
		if b.summary != nil {
			b.addErrors(a, &cell)
		}
		return cell
	})
}

func (b *Belief) simulatedCell(s match.Summary) SimulatedCell {
	return SimulatedCell{
		Cell: publicCell(s.Cell), Metrics: s.Metrics, Estimates: b.publicEstimates(s.Estimates),
		ChanceOfSafe: s.Safe, ObservationCount: s.Runs, Safe: s.Passes(), Binding: s.Binding, Unbound: s.Unbound,
	}
}

func publicRule(a *match.Answer, rule space.Cell) Cell {
	if a.Models != nil {
		rule = rule.With(a.Models.Axis, math.NaN())
	}
	return publicCell(rule)
}

func limitsOf(a *match.Answer, metrics []emulate.Metric) (limits []Constraint) {
	end := func(v float64) *float64 {
		if math.IsInf(v, 0) {
			return nil
		}
		return &v
	}
	for k, r := range a.InForce() {
		if r != emulate.Everything {
			limits = append(limits, Constraint{Metric: metrics[k].Name, Min: end(r.Lo), Max: end(r.Hi), Confidence: metrics[k].Confidence})
		}
	}
	return limits
}

// breaks returns the constraints that keep the cell from being safe.
func (c *SimulatedCell) breaks(constraints, inForce []Constraint) []Constraint {
	constraints = list.Filter(constraints, func(limit Constraint) bool {
		_, isTarget := limit.Target()
		return !isTarget || !slices.ContainsFunc(inForce, func(band Constraint) bool {
			return band.Metric == limit.Metric && band.Holds(c.Estimates[limit.Metric].Median)
		})
	})
	broken := list.Filter(constraints, func(limit Constraint) bool { return !limit.Holds(c.Estimates[limit.Metric].Median) })
	if len(broken) > 0 {
		return broken
	}
	return list.Filter(constraints, func(limit Constraint) bool { // Under noise several doubts can add up to unsafe.
		e := c.Estimates[limit.Metric]
		if interval, ok := c.Intervals[limit.Metric]; ok && limit.Confidence > 0 {
			e = interval
		}
		return !limit.Holds(e.Lower) || !limit.Holds(e.Upper)
	})
}
