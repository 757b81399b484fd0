package batch

import (
	"cmp"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// underModels turns rules, the most promising first, into cells to run. A rule is tried first under
// the model that is likeliest to fail it, since one unsafe run ends it. Only the first rule, if it is
// likely to hold, is run under all the models that it lacks. That may take up to most cells; the
// other rules keep within the share.
func underModels(a *match.Answer, rules, pending []space.Cell, share, most int) (cells []space.Cell) {
	if a.Models == nil {
		return rules
	}
	for i, rating := range a.Rate(rules) {
		if len(cells) >= share {
			break
		}
		wanted, n := byDoubt(a, rating.Cell, slices.Concat(pending, cells)), 1
		if i == 0 && rating.Safe >= match.Probable {
			n = max(len(a.Missing(rating.Cell)), 1)
		}
		cells = append(cells, list.Head(wanted, min(n, most-len(cells)))...)
	}
	return cells
}

// byDoubt returns the cells that a rule lacks, the most telling first. If it lacks none, it is noisy,
// and any may be repeated.
func byDoubt(a *match.Answer, rule space.Cell, pending []space.Cell) []space.Cell {
	type choice struct {
		cell  space.Cell
		doubt float64
	}
	var choices []choice
	each, lacking := a.Cells(), len(a.Missing(rule)) > 0
	forecast := each.Metrics()[0].Posterior.Predict(a.Rules.Points(a.CellsOfRule(rule)))
	for k, rating := range each.Rate(a.CellsOfRule(rule)) {
		runs := len(list.Filter(pending, func(c space.Cell) bool { return slices.Equal(c, rating.Cell) }))
		if r := each.Record(rating.Cell); r != nil {
			runs += len(r.Runs)
		}
		if runs == 0 || !lacking {
			// Its chance of failing the rule, and what it leaves open of the objective.
			doubt := 1 - rating.Safe + a.Models.Weights[k]*forecast.At(k).SD()
			choices = append(choices, choice{rating.Cell, (doubt + emulate.Margin) / float64(1+runs*runs)})
		}
	}
	slices.SortStableFunc(choices, func(x, y choice) int { return cmp.Compare(y.doubt, x.doubt) })
	return list.Map(choices, func(c choice) space.Cell { return c.cell })
}
