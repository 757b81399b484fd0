package report

import (
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

// progress plots each simulation in turn, with the best so far.
func (s roundsSection) progress(stages []stage) *plate {
	m := s.goal.objective()
	facts := map[cellKey]fact{}
	for _, f := range s.evidence.simulated {
		facts[keyOf(f.cell)] = f
	}
	// Each run stands as a fact whose cell is its place in the figure.
	var runs []fact
	var star []float64
	var record []figure.XY
	var holders []fact // of each value of record
	var values []float64
	for i, run := range s.evidence.observed {
		f, at, short := facts[keyOf(s.space.models.ruleOf(run.Cell))], figure.XY{X: float64(i + 1), Y: run.Metrics[m.name]}, s.evidence.effort.short(run)
		mark := fact{safe: f.safe, partial: short}
		if s.space.models.used() {
			at.Y, mark.partial, mark.refuted, mark.models = f.value(m), short || f.partial, !short && f.refuted, f.models
		}
		mark.cell = []float64{at.X, at.Y}
		runs, values = append(runs, mark), append(values, at.Y)
		if star == nil && !short && s.leader.isBest(f.cell) {
			star = mark.cell
		}
		if f.safe && !mark.partial && (record == nil || s.goal.better(f.value(m), record[len(record)-1].Y)) {
			record = append(record, figure.XY{X: at.X, Y: f.value(m)})
			holders = append(holders, f)
		}
	}
	if s.goal.noisy() || s.space.models.used() {
		// Neither the luckiest run nor one under a single model makes a cell the best, so the line follows what the search believed.
		record, holders = nil, nil
		for _, g := range stages {
			if g.result.Best != nil {
				record = append(record, figure.XY{X: float64(g.runs), Y: factOf(*g.result.Best).value(m)})
				holders = append(holders, factOf(*g.result.Best))
			}
		}
	}

	x := figure.Axis{Label: "simulations, round by round", Min: 0, Max: 1.03 * float64(len(runs)+1), Whole: true}
	y := s.progressAxis(values, record[0].Y, record[len(record)-1].Y, star[1])
	ends := figure.Lines{Label: "end of a round", Stroke: figure.Faint}
	for i, run := range s.evidence.observed[1:] {
		if run.Round != s.evidence.observed[i].Round {
			ends.Runs = append(ends.Runs, upright(float64(i)+1.5, y))
		}
	}
	if len(ends.Runs) > 30 {
		ends.Runs = nil
	}
	hidden := len(filter(values, func(v float64) bool { return !y.Holds(v) }))
	layers := append([]figure.Layer{ends, figure.Lines{Label: "best so far", Runs: [][]figure.XY{staircase(record, float64(len(runs)))}}},
		marks(s.goal, runs, star, func(f fact) figure.XY { return figure.XY{X: f.cell[0], Y: f.cell[1]} })...)
	return &plate{
		Slug: "progress", Title: fmt.Sprintf("The best %s%s so far", s.goal.safe(), m),
		Caption: sentences(
			either(s.goal.noisy(), "Each mark is one noisy run, and the line is the estimate for the cell that was thought best at the time.",
				"Each mark is one simulation, and the line follows the best "+s.goal.safe()+"one."),
			when(s.space.models.used(), "A mark stands at its rule's mean over the models."),
			fmt.Sprintf("The best cell was first run %sas simulation %d of %d.", when(s.evidence.effort.used(), "in full "), int(star[0]), len(runs)),
			when(hidden > 0, fmt.Sprintf("The poorest %s off the scale.", either(hidden == 1, "result is", fmt.Sprint(hidden, " results are")))),
		),
		Figure: figure.Figure{Columns: 2, Panels: []figure.Panel{{
			Title: fmt.Sprintf("Best %s%s so far", s.goal.safe(), m), X: x, Y: y, Layers: layers,
			Alt: fmt.Sprintf("The best %s%s went from %s to %s.", s.goal.safe(), m, m.of(holders[0]), m.withUnit(m.of(holders[len(holders)-1]))),
		}}},
	}
}

// progressAxis leaves out the poorest quarter of the values, which would squeeze the rest together.
func (s roundsSection) progressAxis(values []float64, keep ...float64) figure.Axis {
	sorted := slices.Sorted(slices.Values(values))
	if s.goal.minimizing {
		slices.Reverse(sorted)
	}
	good := figure.Span(s.goal.objective().label(), append(keep, sorted[len(sorted)/4:]...)...)
	if all := figure.Span(good.Label, append(keep, sorted...)...); all.Max-all.Min < 2*(good.Max-good.Min) {
		return all
	}
	return good
}

// staircase holds each value until the next, and the last until end.
func staircase(steps []figure.XY, end float64) []figure.XY {
	var line []figure.XY
	for i, step := range steps {
		until := end
		if i+1 < len(steps) {
			until = steps[i+1].X
		}
		line = append(line, step, figure.XY{X: until, Y: step.Y})
	}
	return line
}
