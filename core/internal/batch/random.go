package batch

import (
	"context"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// Random draws from the plausible cells, as Spence's case study does.
func Random(o Options) Selector { return lottery{EI(o)} }

// A lottery has the scorer of the selector that it embeds.
type lottery struct{ Selector }

func (lottery) Select(_ context.Context, r Round, free []match.Contender, n int) ([]space.Cell, error) {
	if len(free) > n {
		free = list.Pick(free, r.rng().Perm(len(free))[:n])
	}
	return match.CellsOf(free), nil
}
