package section

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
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
	return doc.Either(g.round == 0, "Earlier runs", fmt.Sprint("Round\u00a0", g.round))
}

const aboutRounds = "Simulations are run in rounds. After each, the emulator is fitted again, and the next round goes to the cells that are still plausible. The search ends when none is left."

// A roundsSection shows the plausible region shrinking, and the best value rising.
type roundsSection struct{ subject.Subject }

func (roundsSection) heading() (id, title string) {
	return "rounds", "How the search narrowed"
}

func (s roundsSection) blocks(ctx context.Context) ([]doc.Block, error) {
	if !s.Evidence.Predicting() || len(s.Space.Varying) == 0 {
		return nil, nil
	}
	var all []int
	for _, run := range s.Evidence.Observed {
		all = append(all, run.Round)
	}
	all = slices.Compact(all)
	// Runs off the grid may have come later, and the last stage must be the present.
	if n := len(s.Evidence.OffGrid); n > 0 && s.Evidence.OffGrid[n-1].Round > all[len(all)-1] {
		all = append(all, s.Evidence.OffGrid[n-1].Round)
	}
	if s.TooLargeToRefit() {
		return s.bareRounds(all), nil
	}
	most := 9
	if len(all) > most {
		most = 6
	}
	if s.Large() {
		most = 3
	}
	layout := s.newRoundLayout()
	var stages []stage
	region := &part.Plate{Slug: "plausible", Title: "The plausible cells after each round"}
	for _, round := range roundsToDraw(all, most) {
		g, err := s.stageAfter(ctx, round, layout.cells)
		if err != nil {
			return nil, err
		}
		stages, region.Panels = append(stages, g), append(region.Panels, s.roundPanel(layout, g))
	}
	region.Columns = chart.ColumnsFor(len(stages))
	region.Caption = doc.Sentences(
		"Blue cells could still be "+doc.When(s.Goal.Constrained(), "safe and ")+"better than the best at that time; grey ones had been ruled out. The larger marks are that round's simulations, and the star its best so far. Every cell is judged anew each round, so a cell can come back.",
		s.VariantNote(),
		doc.When(len(s.Failed) > 0, "Grey also covers the cells that were left out because runs fail there."),
		doc.When(s.Space.ForEach != nil || s.Goal.Varied != nil, "A cell stays plausible while it could improve any one of the answers."),
		doc.When(s.Space.Models.Used() && len(stages[0].result.Answers) == 0, "The titles count each rule once for each model under which it is still worth a run."),
		doc.When(len(s.Space.Varying) > 2, "Each place can stand for many cells, which differ in the other parameters. It is blue if any of a sample of them is plausible."),
		doc.When(len(s.Space.Varying) <= 2 && len(layout.cells)*s.Space.Models.Count() < cmp.Or(s.Space.Size(), math.MaxInt), "The colours are drawn from a sample of the cells, which can miss a very small region."),
		doc.When(len(stages) < len(all), fmt.Sprintf("Of the %s rounds, %d are drawn.", number.Whole(len(all)), len(stages))),
	)
	blocks := []doc.Block{
		{Text: aboutRounds},
		region.Block(),
	}
	if s.Leader.Best && !s.Evidence.Effort.ByFuture { // A block has no value of its own to plot.
		blocks = append(blocks, s.progress(stages).Block())
	}
	return append(blocks, doc.Block{
		Text:  doc.When(len(stages[0].result.Answers) > 0, "The plausible cells and the chance are those for the best of all. The search goes on until every other answer is settled too."),
		Table: s.roundTable(stages),
	}), nil
}

// bareRounds says only what was run in each round, which takes no fit.
func (s roundsSection) bareRounds(rounds []int) []doc.Block {
	const most = 40
	t := &doc.Table{Head: append([]doc.Entry{doc.Words("Round")}, doc.Entries("Cells run")...)}
	if s.Evidence.Effort.Used() {
		t.Head = append(t.Head, doc.Entry{Text: "Futures of each"})
	}
	for _, round := range rounds[:min(len(rounds), most)] {
		runs := seq.Filter(s.Evidence.Observed, func(r subject.Run) bool { return r.Round == round })
		entries := append([]doc.Entry{doc.Words(stage{round: round}.name())}, doc.Entries(number.Whole(len(subject.CellsOf(runs))), s.lengths(round))...)
		t.Rows = append(t.Rows, doc.Row{Entries: entries[:len(t.Head)]})
	}
	return []doc.Block{{Text: doc.Sentences(aboutRounds, "This study is too large to draw what was plausible after each round.",
		doc.When(len(rounds) > most, fmt.Sprintf("The table has the first %d of %s.", most, number.Count(len(rounds), "round"))))}, {Table: t}}
}

// A roundLayout is the layout that the rounds' panels share: the first two parameters, or the
// only one against the objective.
type roundLayout struct {
	part.Plane
	// cells stand for the places that are coloured.
	cells []core.Cell
}

func (s roundsSection) newRoundLayout() roundLayout {
	x := s.Space.Varying[0]
	if len(s.Space.Varying) == 1 {
		values := x.Sample(x.Window, 2*part.SliceLength)
		return roundLayout{part.Plane{Across: x, Lattice: chart.Lattice{X: values}}, s.Leader.Along(x, values)}
	}
	y, side := s.Space.Varying[1], 52
	if len(s.Space.Varying) > 2 {
		side = 16
	}
	p := part.NewPlane(x, y, x.Window, y.Window, side)
	if s.Space.Ragged {
		return roundLayout{p, seq.Thin(s.Space.RaggedCells(s.Leader.Cell, nil), part.MostRaggedCells)}
	}
	return roundLayout{p, p.Nodes(s.Leader.Cell)}
}

func (s roundsSection) roundPanel(layout roundLayout, g stage) chart.Panel {
	fills := make([]color.Color, len(g.plausible))
	for i, share := range g.plausible {
		switch {
		case share == 0 && len(s.Space.Varying) <= 2 && s.Space.Forbids(layout.cells[i]):
		case share >= 0.25:
			fills[i] = chart.Highlight
		case share > 0:
			fills[i] = chart.Tint
		default:
			fills[i] = chart.Muted
		}
	}
	title := g.name() + ": " + s.plausibleText(g.result.PlausibleCount) + " plausible"
	if len(g.result.Answers) > 0 {
		title = fmt.Sprintf("%s: %s settled", g.name(), settledText(g.result))
	}
	panel := chart.Panel{Title: title, Alt: title + " after " + s.Evidence.Effort.Count(s.Evidence.Observed[:g.runs]) + ".", X: part.AxisOf(layout.Across, layout.X)}
	var ground chart.Layer
	place := func(f subject.Fact) chart.XY { return layout.Place(f.Cell) }
	switch m := s.Goal.Objective(); {
	case layout.Up == nil:
		place = func(f subject.Fact) chart.XY { return chart.XY{X: f.Cell[layout.Across.Index], Y: f.Shown(m).Median} }
		panel.Y = chart.Span(m.Label(), subject.ValuesOf(subject.Explored(s.Evidence.Simulated), m)...)
		ground = chart.Tiles{Lattice: chart.Lattice{X: layout.X, Y: []float64{panel.Y.Min, panel.Y.Max}}, Fills: slices.Repeat(fills, 2)}
	case s.Space.Ragged:
		panel.X, panel.Y = part.SpanOf(layout.Across, layout.X), part.SpanOf(layout.Up, layout.Y)
		ground = chart.Patches{At: layout.Places(layout.cells), Fills: fills, Foremost: chart.Highlight}
	default:
		panel.Y = part.AxisOf(layout.Up, layout.Y)
		ground = chart.Tiles{Lattice: layout.Lattice, Fills: fills}
	}
	var star core.Cell
	if g.result.Best != nil && s.InVariant(g.result.Best.Cell) {
		star = g.result.Best.Cell
	}
	latest := map[subject.CellKey]subject.Run{}
	for _, r := range s.Evidence.Observed[:g.runs] {
		latest[subject.KeyOf(s.Space.Models.RuleOf(r.Cell))] = r
	}
	var earlier []chart.XY
	var fresh []subject.Fact
	for _, f := range seq.Filter(s.Evidence.Simulated[:len(latest)], func(f subject.Fact) bool { return s.InVariant(f.Cell) }) {
		if run := latest[subject.KeyOf(f.Cell)]; run.Round == g.round || subject.Same(f.Cell, star) {
			if s.Evidence.Effort.Short(run) {
				f.Partial, f.Refuted = true, false
			}
			fresh = append(fresh, f)
		} else {
			earlier = append(earlier, place(f))
		}
	}
	panel.Layers = append([]chart.Layer{
		chart.Shade{Label: "ruled out" + doc.When(len(s.Failed) > 0, ", or left out since runs fail"), Fill: chart.Muted},
		chart.Shade{Label: doc.When(slices.Contains(fills, chart.Tint), "plausible with few values of the rest"), Fill: chart.Tint},
		chart.Shade{Label: "plausible", Fill: chart.Highlight}, ground,
		chart.Points{Label: "simulated in an earlier round", Mark: chart.Speck, At: seq.Thin(earlier, part.MostMarks)},
	}, part.Marks(s.Subject, fresh, star, place)...)
	return panel
}

// settledText counts the answers that need no more runs.
func settledText(r core.Result) string {
	return number.Whole(len(seq.Filter(r.Answers, subject.Settled))) + " of " + number.Whole(len(r.Answers))
}

// plausibleText gives no count for a continuous space, where it would be that of a sample.
func (s roundsSection) plausibleText(count int) string {
	switch {
	case count == 0:
		return "none"
	case s.Space.Size() == 0:
		return "some"
	}
	return number.Whole(count)
}

func (s roundsSection) roundTable(stages []stage) *doc.Table {
	m, byFuture := s.Goal.Objective(), s.Evidence.Effort.ByFuture
	t := &doc.Table{Head: append([]doc.Entry{doc.Words("After")}, doc.Entries(doc.Either(byFuture, "Cells run", "Simulations"), "Best "+s.Goal.Safe()+m.Label(), "Plausible cells", doc.Either(s.Goal.Constrained(), "Chance of a better safe cell", "Chance of a better cell"))...)}
	if s.Evidence.Effort.Used() {
		t.Head = slices.Insert(t.Head, 2, doc.Entries(doc.Either(byFuture, "Futures of the round's cells", "Futures in the round's runs"), "Cost so far, in full runs")...)
	}
	several := len(stages[0].result.Answers) > 0
	if several {
		t.Head = append(t.Head, doc.Entry{Text: "Answers settled"})
	}
	for _, g := range stages {
		best, runs := "none yet", g.runs
		if byFuture {
			runs = len(subject.CellsOf(s.Evidence.Observed[:runs]))
		}
		if g.result.Best != nil {
			best = m.Of(subject.FactOf(*g.result.Best))
		}
		r := doc.Row{Entries: append([]doc.Entry{doc.Words(g.name())}, doc.Entries(number.Whole(runs), best, s.plausibleText(g.result.PlausibleCount), subject.ChanceText(g.result))...)}
		if s.Evidence.Effort.Used() {
			r.Entries = slices.Insert(r.Entries, 2, doc.Entries(s.lengths(g.round), subject.Worth(g.result.Cost))...)
		}
		if several {
			r.Entries = append(r.Entries, doc.Entry{Text: settledText(g.result)})
		}
		t.Rows = append(t.Rows, r)
	}
	return t
}

// lengths writes the futures of a round's runs, as one number or a range.
func (s roundsSection) lengths(round int) string {
	all := seq.Each(seq.Filter(s.Evidence.Observed, func(r subject.Run) bool { return r.Round == round }), s.Evidence.Effort.Futures)
	if len(all) == 0 {
		return "–"
	}
	return number.Whole(slices.Min(all)) + doc.When(slices.Min(all) < slices.Max(all), " to "+number.Whole(slices.Max(all)))
}
