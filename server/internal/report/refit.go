package report

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
)

// A refit is what the search believed when a round had ended.
type refit struct {
	result core.Result
	// plausible is, for each place of the rounds' maps, the share of the cells tried there that were.
	plausible []float64
}

// refits are known by a digest of all that they depend on.
type refits map[[sha256.Size]byte]refit

// roundsToDraw returns at most so many of the rounds: early ones, where most happens, and the
// last. A later report of a growing study mostly picks the same ones, and can reuse their fits.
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
	return append(thin(earlier, most-1), rounds[len(rounds)-1])
}

// refitAfter fits the runs up to the given round. places are those of the rounds' maps.
func (s *study) refitAfter(ctx context.Context, round int, places []core.Cell) (refit, error) {
	var history core.History
	for _, run := range s.observed {
		if run.round <= round {
			history.Observations = append(history.Observations, run.Observation)
		}
	}
	// The last round with results is the present, so it has every failure.
	present := len(history.Observations) == len(s.observed)
	for _, run := range s.failed {
		if run.round <= round || present {
			history.Failed = append(history.Failed, run.Cell)
		}
	}
	settings, err := proto.MarshalOptions{Deterministic: true}.Marshal(s.Study)
	if err != nil {
		return refit{}, err
	}
	// Printing is exact, and sorts the keys of maps.
	digest := sha256.Sum256(fmt.Append(settings, history, len(places)))
	r, lent := s.lent[digest]
	if !lent {
		belief := s.Belief
		if !present {
			if belief, err = s.Search.Fit(ctx, history); err != nil {
				return refit{}, err
			}
		}
		if r, err = s.judge(ctx, belief, places); err != nil {
			return refit{}, err
		}
	}
	s.refits[digest] = r
	return r, nil
}

// judge tries each place with several values of the parameters that are not shown.
func (s *study) judge(ctx context.Context, belief *core.Belief, places []core.Cell) (refit, error) {
	result, err := belief.Result(ctx, nil)
	r := refit{result: result, plausible: make([]float64, len(places))}
	if err != nil || result.PlausibleCount == 0 {
		return r, err
	}
	var cells []core.Cell
	for _, depth := range s.depths(result, len(places)) {
		for _, place := range places {
			cell := slices.Clone(place)
			for i, v := range depth {
				cell[s.varying[2+i].index] = v
			}
			cells = append(cells, cell)
		}
	}
	predictions, err := belief.Predict(ctx, cells)
	for i, p := range predictions {
		if p.Plausible {
			r.plausible[i%len(places)] += float64(len(places)) / float64(len(cells))
		}
	}
	return r, err
}

// depths returns values to try for the parameters that the rounds' maps do not show. They begin
// with the leading cell's and stray ever further, since plausible cells gather around that one.
func (s *study) depths(result core.Result, places int) [][]float64 {
	const predictions = 8000
	if len(s.varying) <= 2 || s.ragged {
		return [][]float64{nil}
	}
	leader, count := cmp.Or(result.Best, result.Nearest).Cell, max(predictions/places, 1)
	random := rand.New(rand.NewPCG(1, 1))
	var depths [][]float64
	for try := 0; try < 4*count && len(depths) < count; try++ {
		var depth []float64
		for _, p := range s.varying[2:] {
			stray := min(float64(try)/float64(count), 1)
			v := (1-stray)*leader[p.index] + stray*(p.low+random.Float64()*(p.high-p.low))
			depth = append(depth, p.nearest(v))
		}
		if !slices.ContainsFunc(depths, func(d []float64) bool { return slices.Equal(d, depth) }) {
			depths = append(depths, depth)
		}
	}
	return depths
}
