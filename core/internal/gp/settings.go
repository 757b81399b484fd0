package gp

// The prior on a process's settings. It is the same for every problem, since points lie in the
// unit cube. All of it was tuned on our tables and surfaces.
const (
	medianLength = 0.6
	// From two axes on, lengths grow by this power of their number: of many parameters, most matter little.
	lengthGrowth = 0.7
	lengthSpread = 1.0 // the standard deviation of a log length
	// The nugget is log-uniform, from a smooth formula's to that of a few hundred futures.
	minNugget, maxNugget = 1e-7, 0.03
	// Between the cells of a continuous space even minNugget would pass for gains above the tolerance.
	minContinuousNugget = 1e-11
	// roughNugget multiplies it where neighbours may be unrelated, so that it can exceed 1.
	roughNugget = 1000
	// Unknown noise, as a share of the process variance, is log-normal and vague.
	medianNoise, noiseSpread = 0.003, 3
	// So is the variance where known noise fixes the scale, as a multiple of the data's.
	medianVariance, varianceSpread = 2, 2
	// An input warp's share is normal and held from 0 to 1: none, all and a part are about as likely.
	meanWarp, warpSpread = 0.5, 1.5
	// A shear is 0 unless its coordinate is beyond shearFrom, which it is about half the time, so
	// that ridges along an axis stay likely.
	shearFrom, shearSpread = 0.6, 0.5
	// maxSheared is the most axes that are sheared. More would have too many pairs to learn.
	maxSheared = 6
)

// The prior on labels, chosen beforehand. Other values did no better on the cod and haddock variants.
const (
	// Labels are 1 apart, so at this length two variants correlate at about 0.8.
	medianLabelLength = 2
	// Among 3 to maxUnlike labels, each has a length of its own about the parameter's: one variant
	// is often unlike the rest. More labels would have too many to learn.
	unlikeSpread, maxUnlike = 0.5, 8
	// The variances of the variants' own shapes and of their levels are log-normal multiples of
	// that of the shape which they share.
	medianOwnShape, medianLevel, partSpread = 0.5, 0.3, 1.5
)

// The prior on the sampling error of short runs. Other values did no better on three of our stocks.
const (
	// One future varies about as much as the surface does over the whole space.
	medianSampling, samplingSpread = 2, 1.2
	// The error's lengths are about those of the process.
	samplingLengthSpread = 1
	// The odds of the share that belongs to a single cell are log-normal: small where cells meet
	// the same futures, and large where they do not.
	medianRoughOdds, roughSpread = 0.05, 2
	// So are those of the share that runs of different lengths do not have in common.
	medianApartOdds, apartSpread = 0.1, 1.5
)

// The local scale, tuned on our tables.
const (
	// stationarity is the weight, in observations, of the belief that the variance is the same
	// everywhere.
	stationarity = 4
	// Simulators are tamer than draws of a process between close runs, and wilder far from any. So
	// deviations are multiplied by narrowing beside a run, and by up to widening in a gap.
	narrowing, widening = 0.82, 1.75
	// With labels, the part that is each variant's own already adds doubt there. Tuned on the cod and
	// haddock variants.
	labelWidening = 1.35
	// halfGap is the distance from the nearest run at which the factor is halfway, with two axes. It grows as
	// the cube's diagonal does.
	halfGap = 0.2
	// With more than fewAxes of numbers nearly every cell lies in a gap, and widening them all cost a
	// quarter more runs. The factor then rises only to 1, but by cornerWidening more in a corner, where
	// parameters interact most and no first design goes. Beyond cornerAxes the corners share that.
	fewAxes, cornerAxes, cornerWidening = 2, 5, 1.5
	// A rough process is not widened, or a gap among failures would be tried again and again.
	roughNarrowing = 0.87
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
	// is cubic in them.
	maxLearnt = 300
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
