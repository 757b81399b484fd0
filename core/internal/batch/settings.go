package batch

import "github.com/leadline-opt/leadline/core/internal/match"

// Choosing cells. These were tuned on our tables and surfaces.
const (
	// blindCells, beyond one for each parameter, must have results before the emulators choose.
	blindCells = 2
	// A long shot is left for later under the threshold in a round of up to usualRound runs. A worker
	// that asks while others run loses only the time until the next result, so it waits for a cell
	// that is patient times as likely. So does a study with labels, in which the results of one variant
	// rule out most long shots of the others.
	usualRound, patient = 8, 3.5
	// In a continuous space one run in otherPeakShare may go to a distant cell whose chance is
	// above the threshold over patient.
	otherPeakShare = 4
	// A full batch of sparingBatch slots or more gives its last to the check for noise. In a smaller
	// one, a slot is worth about as much as the round that the check might need later.
	sparingBatch = 4
	// minWeight keeps the cells of the lowest scores in a weighted clustering.
	minWeight = 1e-6
	// A cell that is refined moves at most this share of the way to another cell of its batch.
	// Under a half, so that two never meet.
	refineReach = 0.4
)

// What is afforded. These bound time and memory, whatever the size of the space.
const (
	// qEI draws about coverWork values of each metric. Few cells afford many draws, and are then
	// mostly long shots that need them.
	coverWork = 32 * match.JointDraws
	// maxFantasized is the most pending cells on which an emulator is conditioned.
	maxFantasized = 1000
	// maxTargets is the most cells whose beliefs a knowledge gradient follows, and the most that it
	// scores for a batch. A continuous space needs fewer, since it refines them.
	maxTargets, continuousTargets = 512, 128
	// safeTargets of the best simulated cells are followed too.
	safeTargets = 16
	// High-value points are refined with about targetTrials trials at each radius, which falls by
	// targetRatio down to finestTarget.
	targetTrials, targetRatio, finestTarget = 64, 2.5, 1e-3
)

// Choosing lengths. Tuned on three of our stocks.
const (
	// The longest short run is a full one over topRung, and each further one shorter by rungRatio.
	topRung, rungRatio, rungs = 5, 4, 3
	// A first design of short runs has up to widestDesign times the usual cells.
	widestDesign = 3
	// A round of short runs must spare more than its cost, to which the waiting adds roundCost.
	roundCost = 0.2
	// followed is the number of a question's contenders on which that is judged.
	followed = 48
	// fullRound is the most full runs for each question in a round, or so many in every usualRound
	// slots. The first full runs show the error that the short ones share, which rules out most others.
	fullRound = 3
)

// Growing cells block by block. Tuned on three of our stocks.
const (
	// The first design has up to firstCells times the usual cells, while that takes at most one of designParts of a budget.
	firstCells, designParts = 2, 5
	// A cell's futures grow by the ratio growth, but by at most longestStep of all. It is completed at once from the chance
	// completeFrom of being the answer. Meanwhile other rules take only steps that cost up to cheapStep of a full run.
	growth, longestStep, completeFrom, cheapStep = 3, 0.3, 0.6, 0.1
	// The first guide gets at least this share of the futures.
	firstGuide = 0.2
	// begunBonus favours a rule that has futures over one that would start afresh.
	begunBonus = 1.2
	// At most answersShare of a budget is kept back for answers, or one full run.
	answersShare = 0.75
	// With no second try, a rule's lead over the poorest is weighed by its chance of being safe to the power of caution.
	caution = 4
)
