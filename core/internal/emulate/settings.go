package emulate

// The numerical settings of this stage. Those of the processes themselves are in gp/settings.go.
const (
	// Margin is the least difference between values of order 1 that is not put down to rounding.
	Margin = 1e-6
	// flatness is the relative spread under which values count as equal: their last two digits.
	flatness = 1e-14
	// maxCounted is the largest number of futures, times years, that a count is recognized from. Finer steps do not matter.
	maxCounted = 100_000
	// MaxEmulated is the most cells on which an emulator is conditioned. Its cost is cubic in them.
	MaxEmulated = 2000
	// spareCells, beyond one for each parameter, must have results before any cell is ruled out:
	// one for the level, and spareForTrend to tell the process from a linear trend.
	spareCells, spareForTrend = 1 + spareForTrend, 3
	// Each cell that works pays for failuresEach more that fail, before a continuous space is given up.
	failuresEach = 3

	// publishedNugget and yieldFrom are Spence's: the nugget, and the number of results from which
	// the objective has the yield trend.
	publishedNugget, yieldFrom = 1e-12, 16
	// startsEach is the number of starts, for each length and one more, of which the likelihood's
	// optimizer takes the best.
	startsEach = 16

	// An average has as many members as memberWork affords, which is about a second's arithmetic.
	// More than maxMembers made no difference on our tables.
	memberWork, minMembers, maxMembers = 4e8, 4, 16
	// The members times the labels are held to labelWork, since each label may be a question or a model.
	labelWork = 128

	// Equal values say nothing about lengths or variance, so a flat metric gets a process that is
	// unsure between its cells: values are of order 1. Any noise is as large as the nugget.
	flatVariance, flatNugget = 4, 0.01
)

// The transforms.
const (
	// negligibleShare of the best value or of a limit is as good as 0. A collapsed stock can give a
	// catch of 1e-153, and its logarithm would swamp every difference that matters.
	negligibleShare = 0.001
	// A risk is emulated as a logarithm down to its limit over softLogDepth. Tuned on our tables.
	softLogDepth = 5
	// Noise must stay within the linear part of asinh, or it would come out skewed. That part is at
	// least linearNoise deviations wide, or the range over linearRange if the noise is unknown.
	linearNoise, linearRange = 20, 4
)

// Noise.
const (
	// Noise of more than maxNoise units of the emulator's scale tells nothing more than that does.
	maxNoise = 1e3
	// A value that was written to fewestDigits, up to fineDigits, agrees with the value itself.
	fewestDigits, fineDigits = 4, 6
	// Repeats belie their standard errors if their chi-square is so many deviations above its mean.
	surprise = 3
	// Runs count as equally long if the numbers of futures that their errors imply are within this
	// ratio, which allows for errors that were rounded.
	sameCount = 1.25
	// Replicates is how many runs must repeat a cell before unknown noise counts as measured.
	// Tuned on our noisy surfaces: with fewer, lucky draws passed for safe.
	Replicates = 4
	// A value whose posterior deviation is under this share of the noise is settled: about 16 runs
	// have told what more could hardly change.
	settled = 0.25
)

// Caps, cliffs and targets. Tuned on shapes made from cod, haddock, plaice-annual and the plain surface.
const (
	// A cap takes tiesEach cells for each parameter and one more, or manyTies where a few could be chance.
	tiesEach, manyTies = 2, 16
	// A value is a penalty if it lies penaltyRatio times the size of the others below them.
	penaltyRatio = 30
	// A cliff is looked for under a gap of suspectGap times the range of the values above it, by a probe
	// that is fitted to at least fewestTrusted and at most probeCells of them.
	suspectGap, fewestTrusted, probeCells = 0.25, 4, 64
	// A metric jumps where the emulator of the other runs gives its value less than this chance.
	cliffChance = 0.001
	// The limits explain the outlying cells if fewer than this are expected to meet them.
	explained = 0.2
	// Between an outlying cell at -1 and another at 1, the cliff is taken to lie at this level. The best cell
	// often lies against it, so its edge gets the benefit of the doubt.
	edgeLevel = -0.4
	// A point may be beyond a cliff unless the runs there are cliffReach times as far as another.
	cliffReach = 2
	// An exact target may be missed by this share of its size, or of the metric's range if that is less.
	targetShare = 0.005
)

// Short runs.
const (
	// One cell may give the same metrics at two lengths by a quota or a collapse. When
	// identicalPairs do, or one whose values no other cell has, the simulator ignores the length.
	identicalPairs = 2
)
