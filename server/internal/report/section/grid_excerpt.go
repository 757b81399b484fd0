package section

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// excerptLength is the most levels in a table that cannot show them all.
const excerptLength = 25

// tableLevels returns all of p's levels if they fit. Otherwise it keeps the leader with its
// neighbours and the levels of good simulated cells, and spreads the rest over the range.
func (s gridSection) tableLevels(p *subject.Parameter, most int, held []*subject.Parameter, existing []core.Cell) []float64 {
	levels, fullness := p.Levels, map[float64]int{}
	if existing != nil {
		for _, cell := range existing {
			fullness[cell[p.Index]]++
		}
		levels = slices.DeleteFunc(slices.Clone(levels), func(v float64) bool { return fullness[v] == 0 })
	}
	if levels != nil && len(levels) <= most {
		return levels
	}
	most = min(most, excerptLength)
	kept := []float64{s.Leader.Cell[p.Index]}
	if at, found := slices.BinarySearch(levels, kept[0]); found {
		reach := 1
		if len(levels) <= 20*most {
			reach += most / 12
		}
		kept = slices.Clone(levels[max(at-reach, 0):min(at+reach+1, len(levels))])
	}
	near := func(v float64) bool {
		return slices.ContainsFunc(kept, func(k float64) bool { return p.Text(k) == p.Text(v) })
	}
	candidates := s.Evidence.Simulated
	if len(s.Space.Varying) > 1 {
		candidates = nil
		for _, c := range s.Answer.RunnersUp {
			candidates = append(candidates, subject.FactOf(c))
		}
	}
	for _, f := range candidates {
		if v := f.Cell[p.Index]; len(kept) < most*3/5 && subject.Agree(f.Cell, s.Leader.Cell, held) && !near(v) {
			kept = append(kept, v)
		}
	}
	for _, v := range spread(p, levels, fullness, most-len(kept)) {
		if !near(v) {
			kept = append(kept, v)
		}
	}
	// Any room that is left goes to more neighbours.
	at, _ := slices.BinarySearch(levels, s.Leader.Cell[p.Index])
	for step := 1; step < most; step++ {
		for _, i := range []int{at - step, at + step} {
			if i >= 0 && i < len(levels) && len(kept) < most && !near(levels[i]) {
				kept = append(kept, levels[i])
			}
		}
	}
	slices.Sort(kept)
	return kept
}

// spread returns at most count values at round steps through p's range. Each is moved to the
// level nearby that has the most cells, or else to the nearest.
func spread(p *subject.Parameter, levels []float64, fullness map[float64]int, count int) []float64 {
	if p.Log {
		return seq.Each(p.Sample(p.Window, max(count, 2)), func(v float64) float64 { return p.Nearest(number.Rough(v)) })
	}
	step := number.RoundStep((p.High - p.Low) / float64(max(count-1, 1)))
	var values []float64
	for i := range count {
		v := (math.Ceil(p.Low/step-1e-9) + float64(i)) * step
		if v > p.High+1e-9*step {
			break
		}
		if levels == nil {
			values = append(values, min(max(v, p.Low), p.High))
			continue
		}
		from, _ := slices.BinarySearch(levels, v-step/2)
		if to, _ := slices.BinarySearch(levels, v+step/2); from < to {
			values = append(values, slices.MinFunc(levels[from:to], func(a, b float64) int {
				return cmp.Or(cmp.Compare(fullness[b], fullness[a]), cmp.Compare(math.Abs(a-v), math.Abs(b-v)))
			}))
		}
	}
	return values
}

// excerpt says how much of p a table shows, unless it shows all.
func excerpt(p *subject.Parameter, shown []float64) []string {
	switch {
	case p.Levels == nil:
		return []string{"some of the possible values of " + p.String()}
	case len(shown) < len(p.Levels):
		return []string{fmt.Sprintf("%d of the %s levels of %s", len(shown), number.Whole(len(p.Levels)), p)}
	}
	return nil
}

func excerptNote(excerpts ...[]string) string {
	all := slices.Concat(excerpts...)
	return doc.When(len(all) > 0, "The table is an excerpt, at uneven steps: "+doc.List(all)+".")
}
