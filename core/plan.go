package core

import (
	"cmp"
	"slices"
	"sync"

	"github.com/leadline-opt/leadline/core/internal/batch"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/summarize"
)

const (
	defaultBatch = 8 // the published method's, and a desktop's processors
	maxBatch     = 1000
)

// A preset is the data that sets one search apart from another.
type preset struct {
	threshold, certainty, xi float64
	noiseTolerance           float64
	kriging                  Kriging
	transform                Transform
	estimator                emulate.Estimator
	exact, noisy             Acquisition // without noise, and with it
	lenient, unweighted      bool
	irregular, published     bool
}

// The threshold and certainty of auto were tuned on our tables, and its noiseTolerance on three of our stocks.
// All that the source sets is the source's in classic.
var presets = map[Preset]preset{
	PresetAuto: {
		threshold: 0.03, certainty: 0.95, noiseTolerance: 0.75, kriging: KrigingUniversal, transform: TransformAsinh,
		estimator: emulate.Average{}, exact: AcquisitionQEI, noisy: AcquisitionCKG, irregular: true,
	},
	PresetClassic: {
		threshold: 1e-4, xi: 0.05, noiseTolerance: 0.5, kriging: KrigingSimple, transform: TransformLog,
		estimator: emulate.MaximumLikelihood{}, exact: AcquisitionEI, noisy: AcquisitionEI, lenient: true, unweighted: true, published: true,
	},
}

var selectors = map[Acquisition]func(batch.Options) batch.Selector{
	AcquisitionEI:     batch.EI,
	AcquisitionAEI:    batch.AEI,
	AcquisitionKG:     batch.KG,
	AcquisitionCKG:    batch.CKG,
	AcquisitionRandom: batch.Random,
	AcquisitionQEI:    batch.QEI,
}

// A plan is a problem and a strategy as the stages take them. Nothing after it asks for the preset.
type plan struct {
	strategy  Strategy // with the defaults that do not depend on observations
	emulation emulate.Plan
	questions []question
	aim       *aim
	ladder    []int
	criterion match.Criterion
	// acquisitions has the one for a study without noise, and the one for a study with it.
	acquisitions map[bool]Acquisition
	options      batch.Options
	// summarization is nil, and blocks empty, without statistics.
	summarization *summarize.Plan
	blocks        batch.Blocks
}

func newPlan(p Problem, s Strategy) (*plan, error) {
	cells, err := p.space()
	if err != nil {
		return nil, err
	}
	s.Preset = cmp.Or(s.Preset, PresetAuto)
	defaults := presets[s.Preset]
	metrics, err := newMetrics(p, Metric{Kernel: s.Kernel, Trend: s.Trend, Transform: cmp.Or(s.Transform, defaults.transform)})
	if err := cmp.Or(err, fault.Within(s.check(), "strategy"), defaults.refuse(p)); err != nil {
		return nil, err
	}
	questions, err := p.questions(cells, metrics)
	if err != nil {
		return nil, err
	}
	full, ladder, err := p.Iterations.ladder()
	if err != nil {
		return nil, err
	}
	summarization, err := p.summarization(cells, metrics, random.New(s.Seed))
	if err != nil {
		return nil, err
	}
	aim, aimless := newAim(p, questions[0].Question, metrics, s.InitialSize), p.Objective.Metric == ""
	blocks := p.blocks(summarization, &s)
	s.InitialSize = cmp.Or(s.InitialSize, batch.InitialSize(ladder, full, max(defaultBatch, len(p.Parameters)+2)))
	if s = s.filled(defaults, len(metrics)-1); p.Across != nil || full > 0 {
		defaults.noisy = defaults.exact // It values a run by its rule and its length only from joint draws.
	}
	streams := random.New(s.Seed)
	return &plan{
		strategy: s, summarization: summarization, blocks: blocks,
		emulation: emulate.Plan{
			Space: cells, Metrics: metrics, Estimator: defaults.estimator, SimpleKriging: s.Kriging == KrigingSimple,
			FindNoise: defaults.irregular, Irregular: defaults.irregular && !aimless, Several: len(questions) > 1 || p.Across != nil, Pooled: p.Across != nil,
			Design:      sync.OnceValue(func() space.Design { return cells.Design(s.InitialSize, streams.For(random.Design)) }),
			InitialSize: s.InitialSize, Full: full, Random: streams, Choices: p.choices(cells),
		},
		questions: questions, aim: aim, ladder: ladder,
		criterion: match.Criterion{
			Threshold: s.Threshold, Certainty: s.Certainty, Tolerance: s.Tolerance, NoiseTolerance: defaults.noiseTolerance,
			Lenient: defaults.lenient, ConfirmBelow: s.BatchSize,
			Provisional: !aimless && (len(questions) > 1 || p.Across != nil || full > 0), Aimless: aimless,
		},
		acquisitions: map[bool]Acquisition{false: cmp.Or(s.Acquisition, defaults.exact), true: cmp.Or(s.Acquisition, defaults.noisy)},
		options: batch.Options{
			Unweighted: defaults.unweighted, Xi: *s.Xi,
			KGDraws: s.KGDraws, ConstraintDraws: s.ConstraintDraws, ObjectiveQuantiles: s.ObjectiveQuantiles,
		},
	}, nil
}

func (p Problem) space() (*space.Space, error) {
	parameters := make([]space.Parameter, len(p.Parameters))
	for i, q := range p.Parameters {
		if err := fault.CheckRange("scale", q.Scale, ScaleLog); err != nil {
			return nil, fault.Within(err, "parameters[%d]", i)
		}
		parameters[i] = space.Parameter{
			Name: q.Name, Min: q.Min, Max: q.Max, Step: q.Step, Values: q.Values, Labels: q.Labels, Integer: q.Integer, Log: q.Scale == ScaleLog,
			OnlyFor: (*space.OnlyFor)(q.OnlyFor),
		}
	}
	return space.Build(parameters, list.Map(p.Points, func(c Cell) space.Cell { return space.Cell(c) }), p.Conditions...)
}

// refuse names what the preset's emulator cannot model.
func (d preset) refuse(p Problem) error {
	switch i := slices.IndexFunc(p.Parameters, func(q Parameter) bool { return len(q.Labels) > 0 }); {
	case d.published && i >= 0:
		return fault.In("strategy.preset", "is classic, the published method, whose emulator takes only numbers, but %q has labels; use the default preset", p.Parameters[i].Name)
	case d.published && p.Iterations != nil:
		return fault.In("strategy.preset", "is classic, the published method, which has only full runs; use the default preset, or leave out iterations")
	}
	return nil
}

func (it *Iterations) ladder() (full int, lengths []int, err error) {
	switch {
	case it == nil:
		return 0, nil, nil
	case it.Full < 1:
		return 0, nil, fault.In("iterations.full", "is %d; give the number of futures of a full run", it.Full)
	case it.Min < 0 || it.Min > it.Full:
		return 0, nil, fault.In("iterations.min", "is %d; it must be from 1 to iterations.full, which is %d", it.Min, it.Full)
	}
	return it.Full, batch.Ladder(it.Full, cmp.Or(it.Min, max(it.Full/20, 1))), nil
}

// batches returns the plan of the last stage, which depends on whether the runs have shown noise.
func (p *plan) batches(noisy bool) batch.Plan {
	e := p.emulation
	return batch.Plan{Selector: selectors[p.acquisitions[noisy]](p.options), Design: e.Design, InitialSize: e.InitialSize, Ladder: p.ladder, Random: e.Random}
}

func (s Strategy) filled(p preset, constrained int) Strategy {
	s.BatchSize = cmp.Or(s.BatchSize, defaultBatch)
	s.Threshold = cmp.Or(s.Threshold, p.threshold)
	s.Certainty = cmp.Or(s.Certainty, p.certainty)
	s.Kriging = cmp.Or(s.Kriging, p.kriging)
	s.Xi = new(*cmp.Or(s.Xi, &p.xi))
	if s.Tolerance != nil {
		s.Tolerance = new(*s.Tolerance)
	}
	s.ConstraintDraws = cmp.Or(s.ConstraintDraws, 7*constrained)
	s.ObjectiveQuantiles = cmp.Or(s.ObjectiveQuantiles, 5)
	return s
}

func (s Strategy) check() error {
	return cmp.Or(
		fault.CheckRange("preset", s.Preset, Preset(len(presets))),
		fault.CheckRange("acquisition", s.Acquisition, Acquisition(len(selectors))),
		fault.CheckRange("batch_size", s.BatchSize, maxBatch),
		fault.CheckNotNegative("budget", new(float64(s.Budget))),
		fault.CheckNotNegative("tolerance", s.Tolerance),
		fault.CheckProbability("certainty", s.Certainty),
		fault.CheckProbability("threshold", s.Threshold),
		fault.CheckRange("initial_size", s.InitialSize, maxBatch),
		Metric{Kernel: s.Kernel, Trend: s.Trend, Transform: s.Transform}.check(),
		fault.CheckRange("kriging", s.Kriging, KrigingUniversal),
		fault.CheckNotNegative("xi", s.Xi),
		fault.CheckRange("kg_draws", s.KGDraws, 100_000),
		fault.CheckRange("constraint_draws", s.ConstraintDraws, 1000),
		fault.CheckRange("objective_quantiles", s.ObjectiveQuantiles, 100),
	)
}
