package core

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/leadline-opt/leadline/core/internal/batch"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/tune"
)

// partials returns the rules of a line that have some futures under every model, but not all.
func (b *Belief) partials(q match.Question, c *curve, failed space.Set) (partials []tune.Partial) {
	if b.summary == nil {
		return nil
	}
	name, runs := b.search.plan.emulation.Metrics[b.search.plan.aim.metric].Name, map[string]int{}
	var cells []space.Cell
	for i, run := range b.summary.Runs {
		if runs[run.Cell.Key()] = i; run.Short > 0 && !run.OffGrid {
			cells = append(cells, run.Cell)
		}
	}
	weights := []float64{1}
	if q.Models != nil {
		weights = q.Models.Weights
	}
rules:
	for _, rule := range list.Filter(space.Distinct(q.RulesOf(cells)), c.rules.Holds) {
		p := tune.Partial{Point: tune.Point{X: c.line.Share(rule)}, Done: 1}
		var outcomes []float64 // of the weighted mean, less that of the complete cells
		for k, cell := range q.CellsOfRule(rule) {
			i, found := runs[cell.Key()]
			if !found || failed.Has(rule) {
				continue rules
			}
			run := b.summary.Runs[i]
			p.Y += weights[k] * run.Metrics[name]
			if drawn := run.Outcomes[name]; drawn != nil {
				outcomes = append(outcomes, make([]float64, len(drawn)-len(outcomes))...)
				floats.AddScaled(outcomes, weights[k], drawn)
				p.Done = min(p.Done, b.fit.CostOf(run.Short))
			}
		}
		p.SD = stat.StdDev(outcomes, nil)
		partials = append(partials, p)
	}
	return partials
}

// tuningBlocks returns the blocks for the lines that are open.
func (b *Belief) tuningBlocks(ledger *batch.Ledger, pending []space.Cell) (blocks []batch.Block) {
	own, guided := b.answers[0], b.summary.Fullest() == b.fit.Full
	started, guiding := space.Distinct(own.RulesOf(pending)), false
	for _, t := range list.Filter(b.tunings, (*tuning).open) {
		for _, s := range list.Filter(t.searches, func(s lineSearch) bool { return s.Open }) {
			for _, g := range s.Grow(t.target, s.sharesOf(started), guided) {
				if g.To != tune.First && !guided { // One rule grows alone, and then tells much of the others' futures.
					if guiding {
						continue
					}
					guiding = true
				}
				blocks = append(blocks, ledger.Grow(own.CellsOfRule(s.line.Cell(g.X)), g.To)...)
			}
		}
	}
	return blocks
}
