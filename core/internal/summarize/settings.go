package summarize

// Limits.
const (
	maxStatistics = 100
	// maxFilled is the most cells that are filled in, for each combination of labels.
	maxFilled = 128
	// The work is shared among so many workers, each with memory for all the futures of a few cells.
	workers = 4
	// Blocks count as the same if they share tellingValues different values that are not whole numbers up to smallCount.
	tellingValues, smallCount = 3, 100
)

// Filling in missing futures. Tuned on three of our stocks.
const (
	// Fewer than leastFutures say too little of their own error.
	leastFutures = 10
	// fillings is how often the missing futures are drawn.
	fillings = 24
	// A cell is regressed on up to maxGuides fuller ones, and on maxOthers other series of the nearest.
	maxGuides, maxOthers = 3, 2
	// A regression has at most one term for every futuresEach futures.
	futuresEach = 3
	// It has a knot for every valuesEach values, up to maxKnots, which span knotSpan deviations of the guide's series. Their
	// ridge counts as stiffness values.
	valuesEach, maxKnots = 18, 14
	knotSpan, stiffness  = 4.0, 0.5
	// The regression is taken to be off in each stretch between knots by about misfit of the residuals' deviation there, which
	// no number of futures would cure. For that deviation, a value of the next stretch counts as neighbourly of one.
	misfit, neighbourly = 0.15, 0.25
	// Only the fullest partial cells are guides, since their fillings are kept in memory.
	partialGuides = 48
	// A series of at most fewValues different ones in every cell is no subject for a regression.
	fewValues = 8
	// Fillings are not trusted if they miss the value of the futures that were run by surprise of their deviations,
	// and by noticeable of its Monte Carlo error.
	surprise, noticeable = 4.0, 0.1
	// Futures count as not shared if no guide explains this share of the variance of any series.
	leastExplained = 0.5
)
