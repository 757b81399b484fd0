package core

import (
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// A State says whether a search goes on, and if not, why.
type State int

// The states, with the numbers of their protobuf enum.
const (
	// StateSearching means that there are cells to hand out.
	StateSearching State = iota + 1
	// StateWaiting means that there are none until pending cells return.
	StateWaiting
	// StateConverged means that a safe cell is known, and no other is plausibly safe and better.
	StateConverged
	// StateInfeasible means that no simulated cell is safe, and no other plausibly is.
	StateInfeasible
	// StateBudgetSpent means that the budget is spent while cells are still plausible.
	StateBudgetSpent
)

// maxRepeats is the most runs of one noisy cell that may be pending together.
const maxRepeats = 4

// progress is where a search stands, given its pending cells.
type progress struct {
	state     State
	plausible int // the cells that are plausible
	room      int // the cells that the budget still allows
}

func (b *Belief) progress(ctx context.Context, pending [][]float64) (progress, error) {
	s := b.search
	p := progress{room: math.MaxInt}
	if s.strategy.Budget > 0 {
		p.room = s.strategy.Budget - b.observations - len(pending)
	}
	var free bool
	if len(b.records) == 0 {
		if p.plausible = s.space.Size() - len(b.failed); s.space.Continuous() {
			p.plausible = sampleSize
		}
		if b.failing {
			p.plausible = 0
		}
		free = s.space.Continuous() || p.plausible > len(space.Set{}.Fresh(pending))
	} else {
		v, err := b.survey(ctx)
		if err != nil {
			return p, err
		}
		p.plausible, free = v.count, len(b.available(v, pending)) > 0
	}
	switch {
	case p.plausible > 0 && free && p.room > 0:
		p.state = StateSearching
	case len(pending) > 0:
		p.state = StateWaiting
	case p.plausible > 0:
		p.state = StateBudgetSpent
	case len(b.safe) > 0:
		p.state = StateConverged
	default:
		p.state = StateInfeasible
	}
	return p, nil
}

// available returns the plausible cells that are not pending. Once every one is, noisy cells
// become available again, those with the fewest pending runs first.
func (b *Belief) available(v *survey, pending [][]float64) (free []prospect) {
	runs := map[string]int{}
	for _, cell := range pending {
		runs[space.Key(cell)]++
	}
	for most := 0; len(free) == 0 && (most == 0 || b.noisy && most < maxRepeats); most++ {
		free = slices.Grow(free, len(v.plausible))
		for _, p := range v.plausible {
			if runs[space.Key(p.cell)] <= most {
				free = append(free, p)
			}
		}
	}
	return free
}
