package core

import "cmp"

// A preset holds the choices that set the searches apart. Those about emulators are in emulate.go.
type preset struct {
	threshold, certainty, xi float64
	kriging                  Kriging
}

var presets = map[Preset]preset{
	PresetAuto:    {threshold: 0.03, certainty: 0.95, kriging: KrigingUniversal},
	PresetClassic: {threshold: 1e-4, xi: 0.05, kriging: KrigingSimple},
}

// filled returns the strategy with the defaults that do not depend on observations.
func (s Strategy) filled(parameters, constrained int) Strategy {
	s.Preset = cmp.Or(s.Preset, PresetAuto)
	p := presets[s.Preset]
	s.BatchSize = cmp.Or(s.BatchSize, 8)
	s.InitialSize = cmp.Or(s.InitialSize, max(8, parameters+2))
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

const maxBatch = 1000

func (s Strategy) check() error {
	return first(
		checkRange("preset", s.Preset, PresetClassic),
		checkRange("acquisition", s.Acquisition, AcquisitionQEI),
		checkRange("batch_size", s.BatchSize, maxBatch),
		checkNotNegative("budget", new(float64(s.Budget))),
		checkNotNegative("tolerance", s.Tolerance),
		checkProbability("certainty", s.Certainty),
		checkProbability("threshold", s.Threshold),
		checkRange("initial_size", s.InitialSize, maxBatch),
		checkEmulator(s.Kernel, s.Trend, s.Transform),
		checkRange("kriging", s.Kriging, KrigingUniversal),
		checkNotNegative("xi", s.Xi),
		checkRange("kg_draws", s.KGDraws, 100_000),
		checkRange("constraint_draws", s.ConstraintDraws, 1000),
		checkRange("objective_quantiles", s.ObjectiveQuantiles, 100),
	)
}

func checkEmulator(kernel Kernel, trend Trend, transform Transform) error {
	return first(
		checkRange("kernel", kernel, KernelGaussian),
		checkRange("trend", trend, TrendYield),
		checkRange("transform", transform, TransformAsinh),
	)
}

func checkProbability(field string, p float64) error {
	if !(p >= 0 && p < 1) {
		return bad(field, "is %s; it must be a probability below 1", number(p))
	}
	return nil
}
