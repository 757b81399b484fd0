package space

// The limits of a space, which the API states.
const (
	maxParameters = 20
	maxCells      = 10_000_000
	maxPoints     = 200_000
	maxParts      = 1024
	// Each label is a coordinate for the emulators, so maxLabels counts those of all parameters.
	maxLabels, maxLabelLength         = 100, 200
	maxConditions, maxConditionLength = 50, 1000
)

// The numerical settings of this stage.
const (
	// slack is the share of the gap between levels by which a value may miss its level: more than
	// single precision loses, and far less than anyone would mean.
	slack = 1e-5
	// unevenness is how many equal steps a level must be out of place for its axis to be uneven.
	unevenness = 0.1
	// An integer range with more than maxWholeLevels values is searched like a continuous one.
	maxWholeLevels = 10_000
	// maxScanned is the most cells of a grid with conditions that are compared to find the nearest.
	maxScanned = 20_000
	// A cell that breaks a condition is moved inside by this share of the ranges, which outlasts
	// the rounding of its values, in at most so many passes over the conditions.
	inside, projections = 1e-6, 50
	// oversampling is how many times more cells are drawn where conditions pass over some.
	oversampling = 4
	// farOutside is the number of ranges beyond which a run says nothing of the space.
	farOutside = 3

	// SampleSize cells stand for a large or continuous space. They leave gaps of about 3% of the
	// ranges of two parameters.
	SampleSize = 1024
	// A design is the best of this many Latin hypercubes. Large ones differ little and are dear to
	// compare, so no more than designWork cells are drawn in all.
	hypercubes = 30
	designWork = 1000
	// designReach is the multiple of a design's spacing within which a cell stands in for one of
	// its own. Above 1, so that any other even spread of as many cells passes.
	designReach = 1.25
	// ManyCells must agree, on a value or on failing, before the whole space is believed to. By
	// the rule of three, under 3% of it can then differ.
	ManyCells = 100

	// ClimbRadius is where a pattern search starts: a little over the gaps of a sample.
	ClimbRadius = 0.05
	climbTrials = 32   // in each step: one tile of the emulators
	climbSteps  = 30   // the most steps, which bounds the time
	finestMove  = 2e-5 // about the precision to which a continuous value is rounded
	// The radius shrinks slowly after a step that gains, and fast after one that does not.
	shrinkOnGain, shrinkOnLoss = 0.85, 0.4
)
