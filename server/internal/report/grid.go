package report

import (
	"context"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/leadline-opt/leadline/core"
)

const (
	// mostRows and lineLength, in characters, are what fits on a printed page.
	mostRows   = 51
	lineLength = 128
)

// A gridSection is the table of fisheries reports: one parameter down, one across, a metric in each cell.
type gridSection struct {
	space     space
	goal      goal
	evidence  evidence
	leader    leader
	facts     factFinder
	runnersUp []core.SimulatedCell
}

func (gridSection) heading() (id, title string) {
	return "grid", "The grid"
}

func (s gridSection) blocks(ctx context.Context) ([]block, error) {
	switch {
	case s.leader.cell == nil || len(s.space.varying) == 0:
		return nil, nil
	case len(s.space.varying) == 1:
		return s.gridOfOne(ctx, s.space.varying[0])
	}
	down, across := s.space.varying[0], s.space.varying[1]
	if len(across.levels) > len(down.levels) {
		down, across = across, down
	}
	held := s.space.others(down, across)
	existing := s.space.raggedCells(s.leader.cell, held)
	if s.space.scattered(existing) {
		return []block{paragraph("The cells of this study do not lie in rows and columns, so there is no grid table. The maps show them.")}, nil
	}
	width := len(across.text(across.high))
	for _, v := range valuesOf(s.evidence.simulated, s.goal.objective()) {
		width = max(width, utf8.RuneCountInString(unsafeSign+s.goal.objective().text(v)))
	}
	columns := s.tableLevels(across, max(lineLength/(width+2), 5), held, existing)
	rows := s.tableLevels(down, mostRows, held, existing)

	var cells []core.Cell
	for _, y := range rows {
		for _, x := range columns {
			cells = append(cells, moved(moved(s.leader.cell, down, y), across, x))
		}
	}
	facts, err := s.facts.at(ctx, cells)
	if err != nil {
		return nil, err
	}
	blocks := []block{{Text: sentences(
		fmt.Sprintf("Each entry is the %s of one cell, with %s down the side and %s across.", s.goal.objective().label(), down, across),
		s.leader.heldNote(held), excerptNote(excerpt(down, rows), excerpt(across, columns)), when(s.space.ragged, "A blank is not a cell of this study."), s.estimateNote(),
	)}}
	for i, m := range s.goal.drawn() {
		t := &table{Class: "grid" + when(len(columns) < 8, " narrow"), Across: across.label(), Head: entries(down.label())}
		for _, x := range columns {
			t.Head = append(t.Head, entry{Text: across.text(x)})
		}
		for line := range slices.Chunk(facts, len(columns)) {
			r := row{Entries: entries(down.text(line[0].cell[down.index]))}
			for _, f := range line {
				r.Entries = append(r.Entries, s.gridEntry(f, m))
			}
			t.Rows = append(t.Rows, r)
		}
		t.Key = s.gridKey(facts, m)
		blocks = append(blocks, block{Table: t, Fold: when(i > 0, "The same table for "+m.label())})
	}
	return blocks, nil
}

// gridOfOne has the one parameter down and the metrics across.
func (s gridSection) gridOfOne(ctx context.Context, p *parameter) ([]block, error) {
	levels := s.tableLevels(p, mostRows, nil, nil)
	facts, err := s.facts.at(ctx, s.leader.along(p, levels))
	if err != nil {
		return nil, err
	}
	t := &table{Class: "grid narrow", Head: append(entries(p.label()), metricHead(s.goal.drawn())...), Key: s.gridKey(facts, s.goal.objective())}
	for i, f := range facts {
		r := row{Entries: entries(p.text(levels[i]))}
		for _, m := range s.goal.drawn() {
			r.Entries = append(r.Entries, s.gridEntry(f, m))
		}
		t.Rows = append(t.Rows, r)
	}
	return []block{{Text: sentences("Each row is one cell.", excerptNote(excerpt(p, levels)), s.estimateNote())}, {Table: t}}, nil
}

func (s gridSection) estimateNote() string {
	if !s.evidence.predicting() {
		return "There are too few simulations to predict the other cells."
	}
	return sentences(when(s.goal.noisy(), "Runs are noisy, so simulated cells show estimates too."),
		"Each prediction is rounded to what its 95% interval supports, so those far from any simulated cell have fewer digits.")
}

// The classes of a grid table's entries. Each differs in more than colour.
const (
	classBest      = "simulated boxed"
	classSimulated = "simulated"
	classPredicted = "predicted"
	classPlausible = "predicted plausible"
	classUnsafe    = " unsafe"
	classFailed    = "failed"
)

func (s gridSection) gridEntry(f fact, m *metric) entry {
	switch {
	case s.space.ragged && !s.space.has(f.cell):
		return entry{Class: "absent"}
	case f.failed:
		return entry{Text: "failed", Class: classFailed}
	case f.estimates == nil:
		return entry{Text: "·"}
	}
	e := entry{Text: m.of(f), Class: classPredicted}
	switch {
	case s.leader.isBest(f.cell):
		e.Class = classBest
	case f.simulated:
		e.Class = classSimulated
	case f.plausible:
		e.Class = classPlausible
	}
	if !f.safe && !s.leader.isBest(f.cell) {
		e.Text, e.Class = unsafeSign+e.Text, e.Class+classUnsafe
	}
	if estimate := f.estimates[m.name]; estimate.Lower < estimate.Upper {
		e.Hint = "95%: " + m.interval(estimate)
	}
	return e
}

// gridKey explains each class that the table uses, with one of its own entries.
func (s gridSection) gridKey(facts []fact, m *metric) []entry {
	samples := map[string]entry{}
	for _, f := range facts {
		if e := s.gridEntry(f, m); samples[e.Class].Text == "" {
			samples[e.Class] = e
		}
	}
	safe := when(s.goal.constrained(), ", safe")
	var key []entry
	for _, meaning := range []term{
		{classBest, "the best"},
		{classSimulated, "simulated" + safe},
		{classSimulated + classUnsafe, "simulated, unsafe"},
		{classPredicted, "predicted" + when(s.goal.constrained(), " to be safe")},
		{classPredicted + classUnsafe, "predicted to be unsafe"},
		{classPlausible, "still plausible"},
		{classPlausible + classUnsafe, "probably unsafe, but still plausible"},
		{classFailed, "the simulator gave no result"},
	} {
		if sample, used := samples[meaning.Name]; used {
			key = append(key, entry{Text: sample.Text, Class: sample.Class, Hint: meaning.Text})
		}
	}
	return key
}
