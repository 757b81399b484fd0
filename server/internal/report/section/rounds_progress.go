package section

import (
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// progress plots each simulation in turn, with the best so far.
func (s roundsSection) progress(stages []stage) *part.Plate {
	m := s.Goal.Objective()
	facts := map[subject.CellKey]subject.Fact{}
	for _, f := range s.Evidence.Simulated {
		facts[subject.KeyOf(f.Cell)] = f
	}
	// Each run stands as a fact whose cell is its place in the figure.
	var runs []subject.Fact
	var star []float64
	var record []chart.XY
	var holders []subject.Fact // of each value of record
	var values []float64
	for i, run := range s.Evidence.Observed {
		f, at, short := facts[subject.KeyOf(s.Space.Models.RuleOf(run.Cell))], chart.XY{X: float64(i + 1), Y: run.Metrics[m.Name]}, s.Evidence.Effort.Short(run)
		mark := subject.Fact{Safe: f.Safe, Partial: short}
		if s.Space.Models.Used() {
			at.Y, mark.Partial, mark.Refuted, mark.Models = f.Value(m), short || f.Partial, !short && f.Refuted, f.Models
		}
		mark.Cell = []float64{at.X, at.Y}
		runs, values = append(runs, mark), append(values, at.Y)
		if star == nil && !short && s.Leader.IsBest(f.Cell) {
			star = mark.Cell
		}
		if f.Safe && !mark.Partial && (record == nil || s.Goal.Better(f.Value(m), record[len(record)-1].Y)) {
			record = append(record, chart.XY{X: at.X, Y: f.Value(m)})
			holders = append(holders, f)
		}
	}
	if s.Goal.Noisy() || s.Space.Models.Used() {
		// Neither the luckiest run nor one under a single model makes a cell the best, so the line follows what the search believed.
		record, holders = nil, nil
		for _, g := range stages {
			if g.result.Best != nil {
				record = append(record, chart.XY{X: float64(g.runs), Y: subject.FactOf(*g.result.Best).Value(m)})
				holders = append(holders, subject.FactOf(*g.result.Best))
			}
		}
	}

	x := chart.Axis{Label: "simulations, round by round", Min: 0, Max: 1.03 * float64(len(runs)+1), Whole: true}
	y := s.progressAxis(values, record[0].Y, record[len(record)-1].Y, star[1])
	ends := chart.Lines{Label: "end of a round", Stroke: chart.Faint}
	for i, run := range s.Evidence.Observed[1:] {
		if run.Round != s.Evidence.Observed[i].Round {
			ends.Runs = append(ends.Runs, chart.Upright(float64(i)+1.5, y))
		}
	}
	if len(ends.Runs) > 30 {
		ends.Runs = nil
	}
	hidden := len(seq.Filter(values, func(v float64) bool { return !y.Holds(v) }))
	layers := append([]chart.Layer{ends, chart.Lines{Label: "best so far", Runs: [][]chart.XY{chart.Staircase(record, float64(len(runs)))}}},
		part.Marks(s.Subject, runs, star, func(f subject.Fact) chart.XY { return chart.XY{X: f.Cell[0], Y: f.Cell[1]} })...)
	return &part.Plate{
		Slug: "progress", Title: fmt.Sprintf("The best %s%s so far", s.Goal.Safe(), m),
		Caption: doc.Sentences(
			doc.Either(s.Goal.Noisy(), "Each mark is one noisy run, and the line is the estimate for the cell that was thought best at the time.",
				"Each mark is one simulation, and the line follows the best "+s.Goal.Safe()+"one."),
			doc.When(s.Space.Models.Used(), "A mark stands at its rule's mean over the models."),
			fmt.Sprintf("The best cell was first run %sas simulation %d of %d.", doc.When(s.Evidence.Effort.Used(), "in full "), int(star[0]), len(runs)),
			doc.When(hidden > 0, fmt.Sprintf("The poorest %s off the scale.", doc.Either(hidden == 1, "result is", fmt.Sprint(hidden, " results are")))),
		),
		Figure: chart.Figure{Columns: 2, Panels: []chart.Panel{{
			Title: fmt.Sprintf("Best %s%s so far", s.Goal.Safe(), m), X: x, Y: y, Layers: layers,
			Alt: fmt.Sprintf("The best %s%s went from %s to %s.", s.Goal.Safe(), m, m.Of(holders[0]), m.WithUnit(m.Of(holders[len(holders)-1]))),
		}}},
	}
}

// progressAxis leaves out the poorest quarter of the values, which would squeeze the rest together.
func (s roundsSection) progressAxis(values []float64, keep ...float64) chart.Axis {
	sorted := slices.Sorted(slices.Values(values))
	if s.Goal.Minimizing {
		slices.Reverse(sorted)
	}
	good := chart.Span(s.Goal.Objective().Label(), append(keep, sorted[len(sorted)/4:]...)...)
	if all := chart.Span(good.Label, append(keep, sorted...)...); all.Max-all.Min < 2*(good.Max-good.Min) {
		return all
	}
	return good
}
