package report

import (
	"context"
	"fmt"
	"slices"
	"strings"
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
	if !across.numeric() {
		width = slices.Max(each(across.levels, func(v float64) int { return utf8.RuneCountInString(gridHeading(across, v).Text) }))
	}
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
		s.leader.heldNote(held), excerptNote(excerpt(down, rows), excerpt(across, columns)), s.blankNote(), s.estimateNote(),
	)}}
	for i, m := range s.goal.drawn() {
		t := &table{Class: "grid" + when(len(columns) < 8, " narrow"), Groups: []group{{Span: 1}, {across.label(), len(columns)}}, Head: entries(down.label())}
		for _, x := range columns {
			t.Head = append(t.Head, gridHeading(across, x))
		}
		for line := range slices.Chunk(facts, len(columns)) {
			r := row{Entries: []entry{gridHeading(down, line[0].cell[down.index])}}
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
		r := row{Entries: []entry{gridHeading(p, levels[i])}}
		for _, m := range s.goal.drawn() {
			r.Entries = append(r.Entries, s.gridEntry(f, m))
		}
		t.Rows = append(t.Rows, r)
	}
	return []block{{Text: sentences("Each row is one cell.", excerptNote(excerpt(p, levels)), s.blankNote(), s.estimateNote())}, {Table: t}}, nil
}

// gridHeading shortens a label, which then shows whole under the pointer.
func gridHeading(p *parameter, v float64) entry {
	text := p.text(v)
	if short := shorten(text, 24); short != text && !p.numeric() {
		return entry{Text: short, Hint: text}
	}
	return entry{Text: text}
}

func (s gridSection) blankNote() string {
	return when(s.space.ragged || len(s.space.conditions) > 0, "A blank is not a cell of this study.")
}

func (s gridSection) estimateNote() string {
	if !s.evidence.predicting() {
		return "There are too few simulations to predict the other cells."
	}
	return sentences(s.space.models.note(s.goal), when(s.goal.noisy(), "Runs are noisy, so simulated cells show estimates too."),
		"Each prediction is rounded to what its 95% interval supports, so those far from any simulated cell have fewer digits.")
}

func (s gridSection) gridEntry(f fact, m *metric) entry {
	if s.space.ragged && !s.space.has(f.cell) || s.space.forbids(f.cell) {
		return entry{Class: "absent"}
	}
	best := s.leader.isBest(f.cell)
	e := outcomeEntry(f, m, !f.safe && !best)
	if best {
		e.Class = classBest
	} else if f.plausible {
		e.Class = strings.Replace(strings.Replace(e.Class, classPartial, classPredicted, 1), classPredicted, classPlausible, 1)
	}
	return e
}

func (s gridSection) gridKey(facts []fact, m *metric) []entry {
	partial := either(s.space.models.used(), partlyRun, "predicted from a short run")
	return keyOfEntries(each(facts, func(f fact) entry { return s.gridEntry(f, m) }), []term{
		{classBest, "the best"},
		{classSimulated, "simulated" + when(s.goal.constrained(), ", safe")},
		{classSimulated + classUnsafe, "simulated, unsafe"},
		{classPartial, partial},
		{classPartial + classUnsafe, partial + ", unsafe"},
		{classPredicted, "predicted" + when(s.goal.constrained(), " to be safe")},
		{classPredicted + classUnsafe, "predicted to be unsafe"},
		{classPlausible, "still plausible"},
		{classPlausible + classUnsafe, "probably unsafe, but still plausible"},
		{classFailed, "the simulator gave no result"},
	})
}
