package core

import (
	"cmp"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/match"
)

// A cell whose every noisy metric has a posterior deviation under this share of the noise is
// settled: about 16 runs have told what more could hardly change.
const settled = 0.25

// A prospect is a cell with its odds of replacing the incumbent.
type prospect struct {
	match.Odds
	cell, point []float64
	// plausibility is compared with the threshold. It is closed if a run could teach nothing.
	plausibility float64
}

const closed = -1

// prospects judges cells. Those that are seen to be under floor get odds of 0.
func (b *Belief) prospects(cells [][]float64, floor float64) []prospect {
	points := b.search.space.Points(cells)
	prospects := make([]prospect, len(cells))
	var doubtful []*prospect
	for i, odds := range b.goal.Odds(points, floor) {
		p := &prospects[i]
		*p = prospect{Odds: odds, cell: cells[i], point: points[i], plausibility: b.goal.Plausibility(odds)}
		switch {
		case p.plausibility < floor:
		case b.tried.Has(p.cell) && (!b.noisy || b.record(p.cell) == nil):
			p.Odds, p.plausibility = match.Odds{}, closed
		case b.noisy || b.works != nil:
			doubtful = append(doubtful, p)
		}
	}
	if len(doubtful) > 0 && b.noisy {
		b.closeSettled(doubtful)
	}
	if len(doubtful) > 0 && b.works != nil && !b.young {
		b.writeOff(doubtful)
	}
	return prospects
}

// closeSettled closes the cells where noise would drown whatever is left to learn. Without that,
// a cell right at a noisy limit would be simulated for ever. They keep their odds.
func (b *Belief) closeSettled(prospects []*prospect) {
	open := make([]bool, len(prospects))
	points := each(prospects, func(p *prospect) []float64 { return p.point })
	for k, e := range b.emulators {
		bounds := b.goal.Better
		if k > 0 {
			bounds = b.goal.Safe[k-1]
		}
		forecast := e.mixture.Predict(points)
		for i, p := range prospects {
			belief := forecast.At(i)
			if open[i] || belief.Between(bounds.Lo, bounds.Hi) > 1-b.search.strategy.Threshold {
				continue
			}
			if e.noisy {
				open[i] = !e.settledAt(p.point, belief.SD())
			} else {
				open[i] = b.record(p.cell) == nil
			}
		}
	}
	for i, s := range b.standings(each(prospects, func(p *prospect) []float64 { return p.cell })) {
		// A cell that would outrank the incumbent has to be simulated to become the best.
		wouldLead := s.safe >= 0.5 && (len(b.safe) == 0 || s.utility(b.penalty) > b.safe[0].utility(b.penalty))
		if s.safe == 0 { // which the emulators cannot tell within their margin of a limit
			prospects[i].Odds, prospects[i].plausibility = match.Odds{}, closed
		} else if !open[i] && (!wouldLead || b.record(s.cell) != nil) {
			prospects[i].plausibility = closed
		}
	}
}

func sortByMerit(prospects []prospect) {
	slices.SortStableFunc(prospects, func(a, b prospect) int { return cmp.Compare(b.Merit(), a.Merit()) })
}

func sortByChance(prospects []prospect) {
	slices.SortStableFunc(prospects, func(a, b prospect) int { return cmp.Compare(b.Both(), a.Both()) })
}

func (p prospect) getCell() []float64 { return p.cell }

func (p prospect) getPoint() []float64 { return p.point }

// thin keeps at most n items: the first half, and an even sample of the rest.
func thin[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	kept, rest := slices.Clone(items[:n/2]), items[n/2:]
	for i := range n - n/2 {
		kept = append(kept, rest[i*len(rest)/(n-n/2)])
	}
	return kept
}
