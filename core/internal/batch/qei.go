package batch

import (
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/acquire"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// QEI chooses a batch as a whole, from joint draws of its cells and of the pending ones. It leaves
// slots empty that only long shots would fill.
func QEI(o Options) Selector { return cover{EI(o)} }

// A cover falls back on the selector that it embeds, and has its scorer.
type cover struct{ Selector }

func (c cover) Select(ctx context.Context, r Round, free []match.Contender, n int) ([]space.Cell, error) {
	// Passing over cells takes an incumbent to compare with, and emulators that can be trusted.
	if !r.Goal().HasIncumbent() || len(free) == 0 || r.TooEarly || r.Metrics()[0].Flat && !r.Goal().Tied {
		return c.Selector.Select(ctx, r, free, n)
	}
	rng, rivals := r.rng(), r.Judge(r.Pending)
	match.SortByChance(rivals)
	most := r.Goal().JointCells()
	if rivals = list.Head(rivals, most); len(r.Space.LabelCounts()) > 0 { // Many variants share a round, and draws are dear.
		most = min(most, most*(n+1)/usualRound)
	}
	all := slices.Concat(rivals, match.Representatives(free, max(most, 2*n), rng))
	draws := min(max(coverWork/len(all), match.JointDraws/2), 2*match.JointDraws)
	fantasies, err := r.Goal().Fantasize(ctx, match.PointsOf(all), draws, rng)
	if err != nil {
		return nil, err
	}
	patience := longShot(r.Survey.Threshold, n, len(r.Pending))
	if len(r.Space.LabelCounts()) > 0 {
		patience = max(patience, patient*longShot(r.Survey.Threshold, n+len(r.Pending), 0))
	}
	picks := acquire.Cover(fantasies.Gains, len(rivals), n, patience)
	for i, contender := range all { // Left out, the incumbent's neighbours could cost a round of their own.
		if len(r.Pending) == 0 && len(picks) < n && r.Beside(contender.Cell) && !slices.Contains(picks, i) {
			picks = append(picks, i)
		}
	}
	cells := match.CellsOf(list.Pick(all, picks))
	if !r.Space.Continuous() {
		return cells, nil
	}
	scorer, err := c.Scorer(ctx, r)
	if err != nil {
		return nil, err
	}
	return refine(ctx, r, scorer, withOtherPeaks(r, cells, n))
}

// withOtherPeaks gives a few of the n slots to distant parts that may hold a higher peak. A
// continuous space would otherwise fill every round with cells that polish the known one.
func withOtherPeaks(r Round, cells []space.Cell, n int) []space.Cell {
	if len(cells) == 0 {
		return nil
	}
	contenders := slices.Concat(r.Survey.Plausible, r.Survey.Unlikely)
	match.SortByChance(contenders)
	taken := r.Space.Points(slices.Concat(cells, r.Pending))
	distant := math.Pow(usualRound, -1/float64(len(r.Space.Varying))) // the spacing of a first design
	var others []space.Cell
	for _, c := range contenders {
		if len(others) >= n/otherPeakShare || c.Both() < r.Survey.Threshold/patient {
			break
		}
		if !c.Closed() && space.Distance(c.Point, taken[space.Closest(taken, c.Point)]) > distant {
			others, taken = append(others, c.Cell), append(taken, c.Point)
		}
	}
	return slices.Concat(list.Head(cells, n-len(others)), others)
}

// longShot returns the chance under which a cell is better left for later. Leaving it may cost a
// round, which is dearer the more runs a round has.
func longShot(threshold float64, n, pending int) float64 {
	chance := threshold * min(math.Pow(usualRound/float64(n+pending), 2), 1)
	if pending > n {
		return patient * chance
	}
	return chance
}
