package summarize

// Limits.
const (
	maxStatistics = 100
	// Blocks count as the same if they share tellingValues different values that are not whole numbers up to smallCount.
	tellingValues, smallCount = 3, 100
)

// Filling in missing futures. Tuned on three of our stocks.
var (
	// Fewer than leastFutures say too little of their own error.
	leastFutures = 10
	// fillings is how often the missing futures are drawn.
	fillings = 24
	// A cell is regressed on up to maxGuides fuller ones, and on maxOthers other series of the nearest.
	maxGuides, maxOthers = 3, 2
	// A regression has at most one term for every futuresEach futures.
	futuresEach = 3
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
