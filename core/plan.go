package core

import (
	"cmp"
	"sync"

	"github.com/leadline-opt/leadline/core/internal/batch"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
)

const (
	defaultBatch = 8 // the published method's, and a desktop's processors
	maxBatch     = 1000
)

// A preset is the data that sets one search apart from another.
type preset struct {
	threshold, certainty, xi float64
	kriging                  Kriging
	transform                Transform
	estimator                emulate.Estimator
	exact, noisy             Acquisition // without noise, and with it
	lenient, unweighted      bool
	findNoise                bool
}

// The threshold and certainty of auto were tuned on our tables. All of classic is the source's.
var presets = map[Preset]preset{
	PresetAuto: {
		threshold: 0.03, certainty: 0.95, kriging: KrigingUniversal, transform: TransformAsinh,
		estimator: emulate.Average{}, exact: AcquisitionQEI, noisy: AcquisitionCKG, findNoise: true,
	},
	PresetClassic: {
		threshold: 1e-4, xi: 0.05, kriging: KrigingSimple, transform: TransformLog,
		estimator: emulate.MaximumLikelihood{}, exact: AcquisitionEI, noisy: AcquisitionEI, lenient: true, unweighted: true,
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
	questions []match.Question
	criterion match.Criterion
	// acquisitions has the one for a study without noise, and the one for a study with it.
	acquisitions map[bool]Acquisition
	options      batch.Options
}

func newPlan(p Problem, s Strategy) (*plan, error) {
	cells, err := space.Build(
		list.Map(p.Parameters, func(p Parameter) space.Parameter { return space.Parameter(p) }),
		list.Map(p.Points, func(c Cell) space.Cell { return space.Cell(c) }))
	if err != nil {
		return nil, err
	}
	s.Preset = cmp.Or(s.Preset, PresetAuto)
	defaults := presets[s.Preset]
	metrics, err := newMetrics(p, Metric{Kernel: s.Kernel, Trend: s.Trend, Transform: cmp.Or(s.Transform, defaults.transform)})
	if err := cmp.Or(err, fault.Within(s.check(), "strategy")); err != nil {
		return nil, err
	}
	s = s.filled(defaults, len(p.Parameters), len(metrics)-1)
	streams := random.New(s.Seed)
	return &plan{
		strategy: s,
		emulation: emulate.Plan{
			Space: cells, Metrics: metrics, Estimator: defaults.estimator, SimpleKriging: s.Kriging == KrigingSimple, FindNoise: defaults.findNoise,
			Design:      sync.OnceValue(func() space.Design { return cells.Design(s.InitialSize, streams.For(random.Design)) }),
			InitialSize: s.InitialSize, Random: streams,
		},
		questions: []match.Question{{Rules: cells, Limits: list.Map(metrics, func(m emulate.Metric) emulate.Range { return m.Focus })}},
		criterion: match.Criterion{
			Threshold: s.Threshold, Certainty: s.Certainty, Tolerance: s.Tolerance, Lenient: defaults.lenient, ConfirmBelow: s.BatchSize,
		},
		acquisitions: map[bool]Acquisition{false: cmp.Or(s.Acquisition, defaults.exact), true: cmp.Or(s.Acquisition, defaults.noisy)},
		options: batch.Options{
			Unweighted: defaults.unweighted, Xi: *s.Xi,
			KGDraws: s.KGDraws, ConstraintDraws: s.ConstraintDraws, ObjectiveQuantiles: s.ObjectiveQuantiles,
		},
	}, nil
}

// batches returns the plan of the last stage, which depends on whether the runs have shown noise.
func (p *plan) batches(noisy bool) batch.Plan {
	e := p.emulation
	return batch.Plan{Selector: selectors[p.acquisitions[noisy]](p.options), Design: e.Design, InitialSize: e.InitialSize, Random: e.Random}
}

func (s Strategy) filled(p preset, parameters, constrained int) Strategy {
	s.BatchSize = cmp.Or(s.BatchSize, defaultBatch)
	s.InitialSize = cmp.Or(s.InitialSize, max(defaultBatch, parameters+2))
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
