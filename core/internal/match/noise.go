package match

import (
	"slices"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// closeSettled closes the cells where noise would drown whatever is left to learn. Without that,
// a cell right at a noisy limit would be simulated for ever. They keep their odds.
func (a *Answer) closeSettled(contenders []*Contender) {
	open := make([]bool, len(contenders))
	cells := list.Map(contenders, func(c *Contender) space.Cell { return c.Cell })
	points := a.Rules.Points(cells)
	confirmable := slices.Repeat([]float64{1}, len(contenders)) // the share of its chance that runs could confirm
	for k, bounds := range a.goal.Conditions() {
		m, forecast := a.metrics[k], bounds.Posterior.Predict(points)
		for i, c := range contenders {
			belief := forecast.At(i)
			chance := belief.Between(bounds.Lo, bounds.Hi)
			if strip := min(unconfirmable*m.NoiseAt(c.Point), (bounds.Hi-bounds.Lo)/4); k > 0 && strip > 0 && chance > 0 {
				confirmable[i] *= belief.Between(bounds.Lo+strip, bounds.Hi-strip) / chance
			}
			if open[i] || chance > 1-a.criterion.Threshold {
				continue
			}
			if m.Noisy {
				open[i] = !m.SettledAt(c.Point, belief.SD())
			} else {
				open[i] = a.Record(c.Cell) == nil
			}
		}
	}
	for i, r := range a.Rate(cells) {
		// A cell that would outrank the incumbent has to be simulated to become the best.
		wouldLead := r.Passes() && (len(a.safe) == 0 || r.utility(a.penalty) > a.safe[0].utility(a.penalty))
		open[i] = open[i] && !a.onlyAtALimit(contenders[i], confirmable[i])
		if r.Safe == 0 { // which the emulators cannot tell within their margin of a limit
			contenders[i].ruleOut()
		} else if !open[i] && (!wouldLead || a.Record(r.Cell) != nil) {
			contenders[i].Plausibility = closed
		}
	}
}

// onlyAtALimit reports whether most of a cell's chance lies so close to a noisy limit that runs could not
// confirm it, and the rest is under the threshold.
func (a *Answer) onlyAtALimit(c *Contender, confirmable float64) bool {
	return a.criterion.Certainty > 0 && !a.fit.TooEarly && len(a.safe) > 0 && confirmable < likely && confirmable*c.Both() < a.criterion.Threshold
}

// confirmLeader makes the leading cell plausible while few others are and repeats would tell
// something. It cannot be better than itself, so nothing else would have it run again.
func (a *Answer) confirmLeader(v *Survey) {
	// Single runs of a few cells fit a smooth surface as well as they fit noise, so without
	// repeats a lucky draw would pass for certain.
	unmeasured := slices.ContainsFunc(a.metrics, func(m Metric) bool { return m.NeedsRepeats() })
	if len(a.records) == 0 || v.Count >= a.criterion.ConfirmBelow || !unmeasured && !a.safetyUnconfirmed() {
		return
	}
	leading := a.Leader().Cell
	if !slices.ContainsFunc(v.Plausible, func(c Contender) bool { return slices.Equal(c.Cell, leading) }) {
		v.promote(a.Judge([]space.Cell{leading}))
	}
}

// safetyUnconfirmed reports whether the incumbent is less surely safe than the certainty asks, for
// a noisy constraint that is not yet settled there.
func (a *Answer) safetyUnconfirmed() bool {
	if len(a.safe) == 0 || a.safe[0].Safe >= a.criterion.Certainty {
		return false
	}
	point := a.Best().Point
	share := (1 - a.criterion.Certainty) / float64(len(a.metrics)-1)
	return slices.ContainsFunc(a.metrics[1:], func(m Metric) bool {
		if !m.Noisy {
			return false
		}
		belief, bounds := m.Posterior.Predict([]space.Point{point}).At(0), m.condition()
		return belief.Between(bounds.Lo, bounds.Hi) < 1-share && !m.SettledAt(point, belief.SD())
	})
}

// despiteSharedErrors returns a simulated cell's rating with the chance that it is safe over endless futures.
// Whether it passes is still decided by the futures that were run, since no run could tell more.
func (a *Answer) despiteSharedErrors(rating Rating) Rating {
	r := a.Record(rating.Cell)
	if r == nil || !rating.Passes() {
		return rating
	}
	for _, m := range a.metrics[1:] {
		if m.Shared && !m.IsTarget() {
			rating.Safe = max(rating.Safe*m.ChanceDespiteSharedError(r, m.Limit), likely)
		}
	}
	return rating
}
