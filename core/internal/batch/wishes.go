package batch

import (
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Wish asks for more futures of a rule, in a study whose cells grow block by block.
type Wish struct {
	// Cells has the rule under each model, the most telling first.
	Cells []space.Cell
	// Chance is that of being its question's answer. Leads says that no other rule's is higher.
	Chance float64
	Leads  bool
}

// Wishes returns the rules of a round, which is the first design or has about n cells. It does not depend on
// pending blocks, so a round is the same whether its blocks are asked for together or one by one.
func (p Plan) Wishes(ctx context.Context, fit *emulate.Fit, open []*match.Answer, n int) (wishes []Wish, err error) {
	if len(open) == 0 {
		return nil, nil
	}
	for _, cell := range p.spread(fit, nil, max(n*min(len(fit.Evidence), 1), p.InitialSize-len(fit.Seen()))) {
		wishes = append(wishes, Wish{Cells: []space.Cell{cell}})
	}
	if len(fit.Seen()) < p.InitialSize && len(wishes) > 0 || len(fit.Emulators) == 0 {
		return wishes, nil
	}
	open = list.Head(byNeed(fit, open, nil), n)
	each := make([][]Wish, len(open))
	for i, a := range open {
		if each[i], err = p.contest(ctx, fit, a, n); err != nil {
			return nil, err
		}
	}
	// The questions take turns, and a rule that several wish for takes one turn.
	cells := len(wishes)
	for turn := range n {
		for _, own := range list.Filter(each, func(own []Wish) bool { return turn < len(own) }) {
			w := own[turn]
			if i := slices.IndexFunc(wishes, func(other Wish) bool {
				return slices.Equal(slices.MinFunc(other.Cells, slices.Compare), slices.MinFunc(w.Cells, slices.Compare))
			}); i >= 0 {
				wishes[i].Chance, wishes[i].Leads = max(wishes[i].Chance, w.Chance), wishes[i].Leads || w.Leads
			} else if w.Cells = list.Head(w.Cells, n); cells+len(w.Cells) <= n {
				wishes, cells = append(wishes, w), cells+len(w.Cells)
			}
		}
	}
	return wishes, nil
}

// contest returns up to n plausible rules, the likeliest to be a question's answer first.
func (p Plan) contest(ctx context.Context, fit *emulate.Fit, a *match.Answer, n int) (wishes []Wish, err error) {
	r, err := newRound(ctx, fit, a, nil)
	if err != nil || len(r.Survey.Plausible) == 0 {
		return nil, err
	}
	all := slices.Clone(r.Survey.Plausible)
	match.SortByChance(all)
	started := space.Set{}
	started.Add(begun(fit, a, nil)...)
	most, rng := r.Goal().JointCells(), r.rng()
	// A rule that has futures is cheaper to finish, so it is always among those drawn, and wins a tie.
	old := list.Head(list.Filter(all, func(c match.Contender) bool { return started.Has(c.Cell) }), most/2)
	all = slices.Concat(old, match.Representatives(list.Filter(all, func(c match.Contender) bool { return !started.Has(c.Cell) }), most/2, rng))
	fantasies, err := r.Goal().Fantasize(ctx, match.PointsOf(all), match.JointDraws, rng)
	if err != nil {
		return nil, err
	}
	wish := func(rule space.Cell, chance float64) {
		cells := []space.Cell{rule}
		if a.Models != nil {
			cells = byDoubt(a, rule, nil)
		}
		wishes = append(wishes, Wish{Cells: cells, Chance: chance, Leads: len(wishes) == 0})
	}
	objective := a.Metrics()[0]
	picks, chances := winners(fantasies, a.Tolerance()/objective.Warp.Unit(a.Best().Means[objective.Name]), len(old), n)
	for k, i := range picks {
		wish(all[i].Cell, chances[k])
	}
	// The rest are long shots, but their first block costs less than the round that they might need later.
	for i := 0; i < len(all) && len(wishes) < n; i++ {
		if !slices.Contains(picks, i) && (i >= len(old) || len(picks) == 0) {
			wish(all[i].Cell, 0)
		}
	}
	return wishes, nil
}

// winners picks up to n points in turn, each the one that comes within a tolerance of the best gain in the most fantasies that
// no earlier pick has won. It returns the share of all fantasies that each adds. The first points count a little more.
func winners(x match.Fantasies, tolerance float64, preferred, n int) (picks []int, chances []float64) {
	bar := make([]float64, x.Count)
	for _, gains := range x.Gains {
		for f, gain := range gains {
			bar[f] = max(bar[f], gain-tolerance, math.SmallestNonzeroFloat64)
		}
	}
	for len(picks) < n {
		best, most, wins := -1, 0.0, 0
		for i, gains := range x.Gains {
			count := 0
			for f, gain := range gains {
				if gain >= bar[f] {
					count++
				}
			}
			score := float64(count)
			if i < preferred {
				score *= begunBonus
			}
			if score > most {
				best, most, wins = i, score, count
			}
		}
		if best < 0 {
			break
		}
		for f, gain := range x.Gains[best] {
			if gain >= bar[f] {
				bar[f] = math.Inf(1)
			}
		}
		picks, chances = append(picks, best), append(chances, float64(wins)/float64(x.Count))
	}
	return picks, chances
}
