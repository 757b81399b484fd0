package batch

import (
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// spread returns what is missing of the first design, which is the same however it is asked for.
// While there are too few results to emulate, it adds the cells farthest from all the others.
func (p Plan) spread(fit *emulate.Fit, pending []space.Cell, n int) (cells []space.Cell) {
	s, taken := fit.Space, slices.Concat(fit.Seen(), pending)
	take := func(from []space.Cell, most int) {
		picks := list.Pick(from, space.Farthest(s.Points(from), s.Points(taken), min(most, n-len(cells))))
		cells, taken = append(cells, picks...), append(taken, picks...)
	}
	running := space.Set{}
	running.Add(pending...)
	cells = list.Head(running.Fresh(fit.Scouts()), n)
	taken = append(taken, cells...)
	switch missing := p.InitialSize - len(taken); {
	case len(taken) == 0 && n > missing:
		take(s.Design(n, p.Random.For(random.Design)).Cells, n)
	case missing > 0:
		take(p.Design().Cells, missing)
	}
	if fit.TooEarly {
		take(p.Design().Gaps(s.Points(taken)), n)
	}
	if len(cells) < n && (blind(fit) || len(taken) < p.InitialSize) {
		take(s.Sample(space.SampleSize+2*(len(taken)+n), p.Random.For(random.Design, len(taken))), n)
	}
	return cells
}

// blind reports whether the emulators have nothing to go by.
func blind(fit *emulate.Fit) bool {
	n := len(fit.Evidence)
	// With failures, even one result is enough to steer away from them.
	if n == 0 || n < len(fit.Space.Varying)+blindCells && len(fit.Failed) == 0 {
		return true
	}
	// Equal values do not yet make a constant if they are few, or all lie in one part.
	return (n >= fit.ManyTies || fit.ManyTies < space.ManyCells && len(fit.Failed) == 0) && fit.Emulators[0].Flat && !fit.Emulators[0].Constant
}
