package match

// What is plausible. All of these were tuned on our tables and surfaces.
const (
	// unlikelyDepth is how many times smaller than the threshold a chance may be and still count
	// towards the chance of a better cell.
	unlikelyDepth = 300
	// With manyPlausible cells, the unlikely ones can wait for a later round.
	manyPlausible = 32
	// The cells Beside the incumbent are held to the threshold over neighbourDepth.
	neighbourDepth = 10
	// An incidental question is pursued while it has at most nearlyAnswered plausible cells, which
	// a round or two settle.
	nearlyAnswered = 16
	// closer is the share of the way to safety by which a cell has to beat the nearest one.
	closer = 0.02
	// On a grid, a cell behind failures is written off under this chance of working.
	hopelessOnGrid = 0.2
	// A continuous space has no end of cells behind and between failures, so there the chance alone
	// decides, and the edge of a failing region is found only to edgeResolution of the ranges.
	hopelessAnywhere, edgeResolution = 0.1, 0.01
)

// What counts as safe, and as better.
const (
	// likely is the chance of being safe from which a noisy cell can be the incumbent.
	likely = 0.5
	// seenUnsafe is the most that is claimed for a cell that one of its runs showed to be unsafe.
	seenUnsafe = 0.99
	// In a continuous space the default tolerance is this share of the objective's range: the search
	// could pursue smaller gains for ever.
	rangeTolerance = 1e-4
	// A value within unconfirmable deviations of the noise from a limit would take over a dozen runs to be
	// shown safe. Tuned on three of our stocks.
	unconfirmable = 0.5
	// Among ties, more room counts from this share of the limit: on a grid, and where the search
	// could pursue less for ever.
	roomOnGrid, roomAnywhere = 0.002, 0.05
	// outOfReach is a level that no emulator predicts.
	outOfReach = 1e9
)

// The rule that stands in for an incumbent. Tuned on three of our stocks.
const (
	// It is the best that is safe with at least the chance Probable.
	Probable = 0.75
	// The bar lies barDepth of its deviations under it, so that it is itself worth a run.
	barDepth = 0.3
)

// What is afforded. These bound time and memory, whatever the size of the space.
const (
	chunk = 256 // the cells that one thread judges at a time
	// MaxPlausible and maxUnlikely are the most cells of each kind that a survey keeps.
	MaxPlausible, maxUnlikely = 4096, 1024
	// jointCells is the most cells that are drawn jointly. The cost is cubic in them. Rules with
	// several cells each are held to jointPoints in all, down to the fewest that make a choice.
	jointCells, jointPoints, fewestJointCells = 192, 288, 24
	// Many labels bring many questions, so the cells times the labels are held to jointLabels.
	jointLabels = 2400
	// A chance that is known to be above farFromSure needs no more precision.
	farFromSure = 0.9
	// JointDraws gives a standard error of 0.005 at a chance of 0.03. A high certainty gets up to
	// maxJointDraws, so that about hitsWanted of them hold a better cell at that chance.
	JointDraws, maxJointDraws, hitsWanted = 1024, 16 * 1024, 30

	// A continuous space is also judged on clouds of cloudSize cells about the best ones. Their
	// radii fall from widestCloud, by cloudRatio, to about the default tolerance.
	cloudSize, widestCloud, cloudRatio, tightestCloud = 16, 0.2, 3, 1e-4
	// Then climbStarts pattern searches start, far apart among the climbPool likeliest cells.
	climbStarts, climbPool = 4, 64
)

// Jumps over a target.
const (
	// Runs crowd against a jump if they miss the limits by no more than the nearest on their side does, and
	// crowded of that.
	crowded = 0.1
	// It takes a largeCrowd for each parameter and one more, or a smallCrowd of which two lie on opposite
	// sides within jumpWidth.
	smallCrowd, largeCrowd, jumpWidth = 6, 24, 0.02
	// Runs that tie show a plateau at the points within plateauReach of them all.
	plateauReach = 0.05
	// The first step beyond a limit is left alone after stepCrowd runs on it for each parameter and one more.
	stepCrowd = 10
)
