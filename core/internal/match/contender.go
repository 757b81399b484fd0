package match

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/kmeans"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Contender is a cell with its odds of replacing the incumbent.
type Contender struct {
	Odds
	Cell  space.Cell
	Point space.Point
	// Plausibility is compared with the threshold.
	Plausibility float64
}

// closed is the plausibility of a cell where a run could teach nothing.
const closed = -1

// Closed reports whether a run of the cell could teach nothing.
func (c Contender) Closed() bool { return c.Plausibility == closed }

func (c *Contender) ruleOut() { c.Odds, c.Plausibility = Odds{}, closed }

// Judge returns the odds of some cells.
func (a *Answer) Judge(cells []space.Cell) []Contender { return a.judge(cells, 0) }

// judge gives odds of 0 to the cells that are seen to be under floor.
func (a *Answer) judge(cells []space.Cell, floor float64) []Contender {
	points := a.Rules.Points(cells)
	contenders := make([]Contender, len(cells))
	var doubtful []*Contender
	wary := a.crowdedStep()
	for i, odds := range a.goal.Odds(points, floor) {
		c := &contenders[i]
		*c = Contender{Odds: odds, Cell: cells[i], Point: points[i], Plausibility: a.goal.Plausibility(odds)}
		switch {
		case c.Plausibility < floor:
		case a.tried.Has(c.Cell) && (!a.fit.Noisy || a.Record(c.Cell) == nil), a.inOutage(c.Cell), a.onPlateau(c.Point):
			c.ruleOut()
		case wary && c.Safe < likely:
			c.Plausibility = closed
		case a.fit.Noisy || a.goal.Works != nil:
			doubtful = append(doubtful, c)
		}
	}
	if len(doubtful) > 0 && a.fit.Noisy {
		a.closeSettled(doubtful)
	}
	if len(doubtful) > 0 && a.goal.Works != nil && !a.fit.TooEarly {
		a.writeOff(doubtful)
	}
	return contenders
}

// CellsOf returns the cell of each contender.
func CellsOf(contenders []Contender) []space.Cell {
	return list.Map(contenders, func(c Contender) space.Cell { return c.Cell })
}

// PointsOf returns the point of each contender.
func PointsOf(contenders []Contender) []space.Point {
	return list.Map(contenders, func(c Contender) space.Point { return c.Point })
}

func sortByMerit(contenders []Contender) {
	slices.SortStableFunc(contenders, func(a, b Contender) int { return cmp.Compare(b.Merit(), a.Merit()) })
}

// SortByChance puts the likeliest to be safe and better first.
func SortByChance(contenders []Contender) {
	slices.SortStableFunc(contenders, func(a, b Contender) int { return cmp.Compare(b.Both(), a.Both()) })
}

// Representatives keeps at most n contenders, in their order: the first third, and others that are
// likely and far from each other.
func Representatives(contenders []Contender, n int, rng *rand.Rand) []Contender {
	if len(contenders) <= n {
		return contenders
	}
	kept, rest := contenders[:n/3], contenders[n/3:]
	picks := kmeans.Starts(PointsOf(rest), list.Map(rest, func(c Contender) float64 { return c.Both() + 1e-12 }), n-n/3, rng)
	slices.Sort(picks)
	return slices.Concat(kept, list.Pick(rest, picks))
}
