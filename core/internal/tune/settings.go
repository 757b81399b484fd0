package tune

// The settings of this stage. Lengths are shares of a line.
const (
	// firstRound is the most cells of a line that are spread out before any has a result.
	firstRound = 8
	// If the ends do not lie on opposite sides of a target, so many cells are spread out to find a hump, and
	// more if they all give one value.
	unbracketed, featureless = 5, 9
	// A metric may be steeper times as steep inside a gap as beside it. Gaps are probed down to finestProbe.
	steeper, finestProbe = 2, 1.0 / 64
	// Crossings that lie closer than wavering are one.
	wavering = 0.05

	// Without a neighbour to show the bend, an estimate's deviation is its bracket over unknownBend.
	unknownBend = 5
	// nearlyNone stands in for a probability of 0 on the scale of a link.
	nearlyNone = 0.005
	// leastOffset gives a logarithm to a parameter that starts at 0. Slopes that differ by less than
	// leastBend are equally straight.
	leastOffset, leastBend = 0.02, 0.05
	// A stride has stalled if it took the metric this share of what is left to the target, or less.
	stalled = 0.25
	// The cells of a round cover so many deviations on each side of an estimate. They are a little closer
	// than the stretch that meets the target, so that they cannot straddle it.
	covered, overlap, mostInBracket = 2.5, 0.75, 8

	// The step of a count is located to countedStep. Any other metric has to be jumpRatio times as steep across
	// a bracket as beside it, down to anyStep: about the default tolerance of R's uniroot.
	countedStep, anyStep, jumpRatio = 1e-3, 1e-4, 4
	// Where a count steps changes no metric much, so roughStep will do once a line has had manyPoints.
	roughStep, manyPoints = 5e-3, 14
	// atJump is the most cells of a round in a bracket that looks like a jump.
	atJump = 3
	// A count has fewestCounts different values, out of finestCount at most. It may be printed with few digits,
	// and so miss a whole number by printedCount.
	fewestCounts, finestCount, printedCount = 3, 20_000, 0.004

	// Fewer than chanceFailures in a bracket may be chance, and mostFailures end the search there.
	chanceFailures, mostFailures = 3, 8
)

// Tuning future by future. Chosen on three of our stocks.
const (
	// firstBlocks is the number of cells of a line that get their first futures together.
	firstBlocks = 6
	// A partial cell lies on one side of a target if it does so by sure deviations.
	sure = 3.0
	// A cell is completed from this chance of meeting the target. Until some cell is complete, one with the
	// share guideFrom of its futures is.
	completeFrom, guideFrom = 0.85, 0.1
	// A cell is kept while it misses the target by less than centred times the tolerance, or unsure times its
	// own deviation. After mostDoubtful cells in a bracket, no new one is begun.
	centred, unsure, mostDoubtful = 0.6, 0.7, 8
)
