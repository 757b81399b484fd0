package section

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// roundsToDraw returns at most so many of the rounds: early ones, where most happens, and the
// last. A later report of a growing study mostly picks the same ones, which the service remembers.
func roundsToDraw(rounds []int, most int) []int {
	if len(rounds) <= most {
		return rounds
	}
	earlier := []int{rounds[0]}
	for i := 2; i < len(rounds); i *= 2 {
		earlier = append(earlier, rounds[i-1])
		if half := i + i/2; half < len(rounds) {
			earlier = append(earlier, rounds[half-1])
		}
	}
	return append(seq.Thin(earlier, most-1), rounds[len(rounds)-1])
}

// stageAfter tries each place of the maps with several values of the parameters that are not shown.
func (s roundsSection) stageAfter(ctx context.Context, round int, places []core.Cell) (stage, error) {
	r, err := s.AfterRound(ctx, round, func(result core.Result) (cells []core.Cell) {
		leading := subject.LeaderOf(result).Cell
		if leading == nil {
			leading = s.Leader.Cell
		}
		for _, depth := range s.depths(leading, len(places)) {
			for _, place := range places {
				cell := slices.Clone(place)
				for i, v := range depth {
					cell[s.Space.Varying[2+i].Index] = v
				}
				cells = append(cells, s.Space.Models.CellsOf(cell)...)
			}
		}
		return cells
	})
	g := stage{round: round, result: r.Result, plausible: make([]float64, len(places))}
	g.runs = len(seq.Filter(s.Evidence.Observed, func(r subject.Run) bool { return r.Round <= round }))
	rules := slices.Collect(slices.Chunk(r.Plausible, s.Space.Models.Count()))
	for i, under := range rules {
		if slices.Contains(under, true) {
			g.plausible[i%len(places)] += float64(len(places)) / float64(len(rules))
		}
	}
	return g, err
}

// depths returns values to try for the parameters that the rounds' maps do not show. They begin
// with the leading cell's and stray ever further, since plausible cells gather around that one.
func (s roundsSection) depths(leading core.Cell, places int) [][]float64 {
	const predictions = 8000
	if len(s.Space.Varying) <= 2 || s.Space.Ragged {
		return [][]float64{nil}
	}
	count := max(predictions/places/s.Space.Models.Count(), 1)
	random := rand.New(rand.NewPCG(1, 1))
	var depths [][]float64
	for try := 0; try < 4*count && len(depths) < count; try++ {
		var depth []float64
		for _, p := range s.Space.Varying[2:] {
			stray := min(float64(try)/float64(count), 1)
			v := p.Nearest(p.At(p.Window, (1-stray)*p.Position(p.Window, leading[p.Index])+stray*random.Float64()))
			if s.Space.SetsApart(p) && try > 0 {
				v = p.Draw(random)
			}
			depth = append(depth, v)
		}
		if !slices.ContainsFunc(depths, func(d []float64) bool { return slices.Equal(d, depth) }) {
			depths = append(depths, depth)
		}
	}
	return depths
}
