package gp

// The prior on a process's settings. It is the same for every problem, since points lie in the
// unit cube. All of it was tuned on our tables and surfaces.
const (
	// Lengths are log-normal. Labels are 1 apart, so at their median length two variants correlate at about 0.8.
	medianLength, medianLabelLength, lengthSpread = 0.6, 2, 1.0
	// The nugget is log-uniform, from a smooth formula's to that of a few hundred futures.
	minNugget, maxNugget = 1e-7, 0.03
	// Between the cells of a continuous space even minNugget would pass for gains above the tolerance.
	minContinuousNugget = 1e-11
	// erraticNugget multiplies it where neighbours may be unrelated, so that it can exceed 1.
	erraticNugget = 1000
	// Every other variance is a log-normal multiple of the process's, with the log deviation shareSpread. The
	// median is 1, but for unknown noise, and for the minor parts of a short run's error.
	shareSpread, medianNoise, minorShare = 2, 0.003, 0.07
	// A shear is 0 unless its coordinate is beyond shearFrom, which it is about half the time, so
	// that ridges along an axis stay likely.
	shearFrom, shearSpread = 0.6, 0.5
	// dispersion is the variance of a count's change from one cell to another, over its mean. It would be 1 if
	// futures changed only one way, and each by one step.
	dispersion = 6
)

// The local scale, tuned on our tables.
const (
	// stationarity is the weight, in observations, of the belief that the variance is the same everywhere.
	stationarity = 4
	// An objective's deviation grows by up to gapWidening in a gap, and by half of that at halfGap from a run.
	gapWidening, halfGap = 0.6, 0.2
	// The deviation in a corner without a run grows by cornerWidening. Beyond cornerAxes the corners share that.
	cornerWidening, cornerAxes = 2, 5
	// With up to two axes an erratic process is narrowed, or a gap among failures would be tried again and again.
	erraticNarrowing = 0.87
)

// The sampler of settings. These trade time for accuracy.
const (
	priorDraws = 192 // the quasi-random settings that are weighed first
	// Each member then makes movesEach Metropolis moves for every coordinate of its settings,
	// up to maxMoves.
	movesEach, maxMoves = 5, 60
	// A move's length is uniform, in prior deviations, since the posterior's width is unknown.
	minStep, stepRange = 0.1, 1.4
	kernelMoves        = 4 // one move in so many also tries another kernel
	// maxLearnt is the number of values, the first ones, from which settings are learnt. The cost
	// is cubic in them. Many labels bring many rounds, so the values times the labels are held to learntWork.
	maxLearnt, learntWork = 300, 2400
	// maxSheared is the most axes that are sheared. More would have too many pairs to learn.
	maxSheared = 6
)

// Lower bounds in place of values.
const (
	censorSweeps = 8
	// A bound that says next to nothing stands as a value with this multiple of the process variance.
	vagueBound = 1e3
)

// Maximum likelihood.
const (
	// MinLength is the shortest correlation length considered: a step of a very fine grid.
	MinLength = 1e-3
	// climbs is the number of starts, the most likely ones, from which BFGS climbs. It reaches
	// DiceKriging's likelihood on the reference problems.
	climbs = 4
	// A climb ends at this gradient, or after so many evaluations.
	flatGradient, maxEvaluations = 1e-4, 150
)

// Rounding and cost.
const (
	// minPivot is the share of a point's variance that the others must leave unexplained for the
	// factorization to keep a few digits.
	minPivot = 1e-13
	// firstJitter is added to the diagonal when that fails, and grows tenfold until it holds.
	firstJitter = 1e-10
	// minVariance keeps a process from claiming certainty when its trend fits exactly. Values are
	// expected to be of order 1.
	minVariance = 1e-24
	// minShare is the least posterior variance, as a share of the prior's. Rounding hides any less.
	minShare = 1e-16
	// maxCondition is the largest condition number of a trend's terms that still determines it.
	maxCondition = 1e4
	// MaxRemembered is the most cells whose forecasts are worth keeping: about 10 MB for a metric.
	MaxRemembered = 1 << 15
	// The points of a pool's draws, times the members that make them, are held to pooledWork.
	pooledWork = 1200
	// neighbours is the number of values from which Bound works out a variance: one tile.
	neighbours = 32
)
