package report

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

// A stage is the study at the end of one round.
type stage struct {
	round  int
	result core.Result
	// plausible is, for each place of the maps, the share of the cells tried there that were.
	plausible []float64
	// runs is how many of the observed runs had been made.
	runs int
}

func (g stage) name() string {
	return either(g.round == 0, "Earlier runs", fmt.Sprint("Round\u00a0", g.round))
}

// A roundsSection shows the plausible region shrinking, and the best value rising.
type roundsSection struct {
	space    space
	goal     goal
	evidence evidence
	leader   leader
	past     Past
	large    bool
}

func (roundsSection) heading() (id, title string) {
	return "rounds", "How the search narrowed"
}

func (s roundsSection) blocks(ctx context.Context) ([]block, error) {
	if !s.evidence.predicting() || len(s.space.varying) == 0 {
		return nil, nil
	}
	var all []int
	for _, run := range s.evidence.observed {
		all = append(all, run.Round)
	}
	all = slices.Compact(all)
	// Runs off the grid may have come later, and the last stage must be the present.
	if n := len(s.evidence.offGrid); n > 0 && s.evidence.offGrid[n-1].Round > all[len(all)-1] {
		all = append(all, s.evidence.offGrid[n-1].Round)
	}
	most := 9
	if len(all) > most {
		most = 6
	}
	if s.large {
		most = 3
	}
	chart := s.newRoundChart()
	var stages []stage
	region := &plate{Slug: "plausible", Title: "The plausible cells after each round"}
	for _, round := range roundsToDraw(all, most) {
		g, err := s.stageAfter(ctx, round, chart.cells)
		if err != nil {
			return nil, err
		}
		stages, region.Panels = append(stages, g), append(region.Panels, s.roundPanel(chart, g))
	}
	region.Columns = columnsFor(len(stages))
	region.Caption = sentences(
		"Blue cells could still be "+when(s.goal.constrained(), "safe and ")+"better than the best at that time; grey ones had been ruled out. The larger marks are that round's simulations, and the star its best so far. Every cell is judged anew each round, so a cell can come back.",
		when(s.space.forEach != nil || s.goal.varied != nil, "A cell stays plausible while it could improve any one of the answers."),
		when(s.space.models.used() && len(stages[0].result.Answers) == 0, "The titles count each rule once for each model under which it is still worth a run."),
		when(len(s.space.varying) > 2, "Each place can stand for many cells, which differ in the other parameters. It is blue if any of a sample of them is plausible."),
		when(len(s.space.varying) <= 2 && len(chart.cells)*s.space.models.count() < cmp.Or(s.space.size(), math.MaxInt), "The colours are drawn from a sample of the cells, which can miss a very small region."),
		when(len(stages) < len(all), fmt.Sprintf("Of the %s rounds, %d are drawn.", number.Whole(len(all)), len(stages))),
	)
	blocks := []block{
		paragraph("Simulations are run in rounds. After each, the emulator is fitted again, and the next round goes to the cells that are still plausible. The search ends when none is left."),
		{Plate: region},
	}
	if s.leader.best {
		blocks = append(blocks, block{Plate: s.progress(stages)})
	}
	return append(blocks, block{
		Text:  when(len(stages[0].result.Answers) > 0, "The plausible cells and the chance are those for the best of all. The search goes on until every other answer is settled too."),
		Table: s.roundTable(stages),
	}), nil
}

// A roundChart is the layout that the rounds' panels share: the first two parameters, or the
// only one against the objective.
type roundChart struct {
	plane
	// cells stand for the places that are coloured.
	cells []core.Cell
}

func (s roundsSection) newRoundChart() roundChart {
	x := s.space.varying[0]
	if len(s.space.varying) == 1 {
		values := x.sample(x.window, 2*sliceLength)
		return roundChart{plane{x: x, Lattice: figure.Lattice{X: values}}, s.leader.along(x, values)}
	}
	y, side := s.space.varying[1], 52
	if len(s.space.varying) > 2 {
		side = 16
	}
	p := newPlane(x, y, x.window, y.window, side)
	if s.space.ragged {
		return roundChart{p, thin(s.space.raggedCells(s.leader.cell, nil), mostRaggedCells)}
	}
	return roundChart{p, p.nodes(s.leader.cell)}
}

func (s roundsSection) roundPanel(chart roundChart, g stage) figure.Panel {
	fills := make([]color.Color, len(g.plausible))
	for i, share := range g.plausible {
		switch {
		case share == 0 && len(s.space.varying) <= 2 && s.space.forbids(chart.cells[i]):
		case share >= 0.25:
			fills[i] = figure.Highlight
		case share > 0:
			fills[i] = figure.Tint
		default:
			fills[i] = figure.Muted
		}
	}
	title := g.name() + ": " + s.plausibleText(g.result.PlausibleCount) + " plausible"
	if len(g.result.Answers) > 0 {
		title = fmt.Sprintf("%s: %s settled", g.name(), settledText(g.result))
	}
	panel := figure.Panel{Title: title, Alt: title + " after " + number.Count(g.runs, "simulation") + ".", X: chart.x.axis(chart.X)}
	var ground figure.Layer
	place := func(f fact) figure.XY { return chart.place(f.cell) }
	switch m := s.goal.objective(); {
	case chart.y == nil:
		place = func(f fact) figure.XY { return figure.XY{X: f.cell[chart.x.index], Y: f.value(m)} }
		panel.Y = figure.Span(m.label(), valuesOf(s.evidence.simulated, m)...)
		ground = figure.Tiles{Lattice: figure.Lattice{X: chart.X, Y: []float64{panel.Y.Min, panel.Y.Max}}, Fills: slices.Repeat(fills, 2)}
	case s.space.ragged:
		panel.X, panel.Y = chart.x.span(chart.X), chart.y.span(chart.Y)
		ground = figure.Patches{At: chart.places(chart.cells), Fills: fills, Foremost: figure.Highlight}
	default:
		panel.Y = chart.y.axis(chart.Y)
		ground = figure.Tiles{Lattice: chart.Lattice, Fills: fills}
	}
	var star core.Cell
	if g.result.Best != nil {
		star = g.result.Best.Cell
	}
	latest := map[cellKey]Run{}
	for _, r := range s.evidence.observed[:g.runs] {
		latest[keyOf(s.space.models.ruleOf(r.Cell))] = r
	}
	var earlier []figure.XY
	var fresh []fact
	for _, f := range s.evidence.simulated[:len(latest)] {
		if run := latest[keyOf(f.cell)]; run.Round == g.round || same(f.cell, star) {
			if s.evidence.effort.short(run) {
				f.partial, f.refuted = true, false
			}
			fresh = append(fresh, f)
		} else {
			earlier = append(earlier, place(f))
		}
	}
	panel.Layers = append([]figure.Layer{
		figure.Shade{Label: "ruled out", Fill: figure.Muted},
		figure.Shade{Label: when(slices.Contains(fills, figure.Tint), "plausible with few values of the rest"), Fill: figure.Tint},
		figure.Shade{Label: "plausible", Fill: figure.Highlight}, ground,
		figure.Points{Label: "simulated in an earlier round", Mark: figure.Speck, At: thin(earlier, mostMarks)},
	}, marks(s.goal, fresh, star, place)...)
	return panel
}

// settledText counts the answers that need no more runs.
func settledText(r core.Result) string {
	return number.Whole(len(filter(r.Answers, settled))) + " of " + number.Whole(len(r.Answers))
}

// plausibleText gives no count for a continuous space, where it would be that of a sample.
func (s roundsSection) plausibleText(count int) string {
	switch {
	case count == 0:
		return "none"
	case s.space.size() == 0:
		return "some"
	}
	return number.Whole(count)
}

func valuesOf(facts []fact, m *metric) []float64 {
	values := make([]float64, len(facts))
	for i, f := range facts {
		values[i] = f.value(m)
	}
	return values
}

func (s roundsSection) roundTable(stages []stage) *table {
	m := s.goal.objective()
	t := &table{Head: append([]entry{words("After")}, entries("Simulations", "Best "+s.goal.safe()+m.label(), "Plausible cells", either(s.goal.constrained(), "Chance of a better safe cell", "Chance of a better cell"))...)}
	if s.evidence.effort.used() {
		t.Head = slices.Insert(t.Head, 2, entries("Futures in the round's runs", "Cost so far, in full runs")...)
	}
	several := len(stages[0].result.Answers) > 0
	if several {
		t.Head = append(t.Head, entry{Text: "Answers settled"})
	}
	for _, g := range stages {
		best := "none yet"
		if g.result.Best != nil {
			best = m.of(factOf(*g.result.Best))
		}
		r := row{Entries: append([]entry{words(g.name())}, entries(number.Whole(g.runs), best, s.plausibleText(g.result.PlausibleCount), chanceText(g.result))...)}
		if s.evidence.effort.used() {
			r.Entries = slices.Insert(r.Entries, 2, entries(s.lengths(g.round), worth(g.result.Cost))...)
		}
		if several {
			r.Entries = append(r.Entries, entry{Text: settledText(g.result)})
		}
		t.Rows = append(t.Rows, r)
	}
	return t
}

// lengths writes the futures of a round's runs, as one number or a range.
func (s roundsSection) lengths(round int) string {
	all := each(filter(s.evidence.observed, func(r Run) bool { return r.Round == round }), s.evidence.effort.futures)
	if len(all) == 0 {
		return "–"
	}
	return number.Whole(slices.Min(all)) + when(slices.Min(all) < slices.Max(all), " to "+number.Whole(slices.Max(all)))
}
