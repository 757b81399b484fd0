package section

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

const (
	// mostRows and lineLength, in characters, are what fits on a printed page.
	mostRows   = 51
	lineLength = 128
)

// A gridSection is the table of fisheries reports: one parameter down, one across, a metric in each cell.
type gridSection struct{ subject.Subject }

func (gridSection) heading() (id, title string) {
	return "grid", "The grid"
}

func (s gridSection) blocks(ctx context.Context) ([]doc.Block, error) {
	switch {
	case s.Leader.Cell == nil || len(s.Space.Varying) == 0:
		return nil, nil
	case len(s.Space.Varying) == 1:
		return s.gridOfOne(ctx, s.Space.Varying[0])
	}
	down, across := s.Space.Varying[0], s.Space.Varying[1]
	if len(across.Levels) > len(down.Levels) {
		down, across = across, down
	}
	held := s.Space.Others(down, across)
	existing := s.Space.RaggedCells(s.Leader.Cell, held)
	if s.Space.Scattered(existing) {
		return []doc.Block{doc.Paragraph("The cells of this study do not lie in rows and columns, so there is no grid table. The maps show them.")}, nil
	}
	width := len(across.Text(across.High))
	if !across.Numeric() {
		width = slices.Max(seq.Each(across.Levels, func(v float64) int { return utf8.RuneCountInString(gridHeading(across, v).Text) }))
	}
	for _, v := range subject.ValuesOf(s.Evidence.Simulated, s.Goal.Objective()) {
		width = max(width, utf8.RuneCountInString(part.UnsafeSign+s.Goal.Objective().Text(v)))
	}
	columns := s.tableLevels(across, max(lineLength/(width+2), 5), held, existing)
	rows := s.tableLevels(down, mostRows, held, existing)

	var cells []core.Cell
	for _, y := range rows {
		for _, x := range columns {
			cells = append(cells, subject.Moved(subject.Moved(s.Leader.Cell, down, y), across, x))
		}
	}
	facts, err := s.Facts.At(ctx, cells)
	if err != nil {
		return nil, err
	}
	blocks := []doc.Block{{Text: doc.Sentences(
		fmt.Sprintf("Each entry is the %s of one cell, with %s down the side and %s across.", s.Goal.Objective().Label(), down, across),
		s.Leader.HeldNote(held), excerptNote(excerpt(down, rows), excerpt(across, columns)), s.blankNote(), s.estimateNote(),
	)}}
	for i, m := range s.Goal.Drawn() {
		t := &doc.Table{Class: "grid" + doc.When(len(columns) < 8, " narrow"), Groups: []doc.Group{{Span: 1}, {Text: across.Label(), Span: len(columns)}}, Head: doc.Entries(down.Label())}
		for _, x := range columns {
			t.Head = append(t.Head, gridHeading(across, x))
		}
		for line := range slices.Chunk(facts, len(columns)) {
			r := doc.Row{Entries: []doc.Entry{gridHeading(down, line[0].Cell[down.Index])}}
			for _, f := range line {
				r.Entries = append(r.Entries, s.gridEntry(f, m))
			}
			t.Rows = append(t.Rows, r)
		}
		t.Key = s.gridKey(facts, m)
		blocks = append(blocks, doc.Block{Table: t, Fold: doc.When(i > 0, "The same table for "+m.Label())})
	}
	return blocks, nil
}

// gridOfOne has the one parameter down and the metrics across.
func (s gridSection) gridOfOne(ctx context.Context, p *subject.Parameter) ([]doc.Block, error) {
	levels := s.tableLevels(p, mostRows, nil, nil)
	facts, err := s.Facts.At(ctx, s.Leader.Along(p, levels))
	if err != nil {
		return nil, err
	}
	t := &doc.Table{Class: "grid narrow", Head: append(doc.Entries(p.Label()), part.MetricHead(s.Goal.Drawn())...), Key: s.gridKey(facts, s.Goal.Objective())}
	for i, f := range facts {
		r := doc.Row{Entries: []doc.Entry{gridHeading(p, levels[i])}}
		for _, m := range s.Goal.Drawn() {
			r.Entries = append(r.Entries, s.gridEntry(f, m))
		}
		t.Rows = append(t.Rows, r)
	}
	return []doc.Block{{Text: doc.Sentences("Each row is one cell.", excerptNote(excerpt(p, levels)), s.blankNote(), s.estimateNote())}, {Table: t}}, nil
}

// gridHeading shortens a label, which then shows whole under the pointer.
func gridHeading(p *subject.Parameter, v float64) doc.Entry {
	text := p.Text(v)
	if short := doc.Shorten(text, 24); short != text && !p.Numeric() {
		return doc.Entry{Text: short, Hint: text}
	}
	return doc.Entry{Text: text}
}

func (s gridSection) blankNote() string {
	return doc.When(s.Space.Ragged || len(s.Space.Conditions) > 0, "A blank is not a cell of this study.")
}

func (s gridSection) estimateNote() string {
	if !s.Evidence.Predicting() {
		return "There are too few simulations to predict the other cells."
	}
	return doc.Sentences(s.Space.Models.Note(s.Goal), doc.When(s.Goal.Noisy(), "Runs are noisy, so simulated cells show estimates too."),
		"Each prediction is rounded to what its 95% interval supports, so those far from any simulated cell have fewer digits.")
}

func (s gridSection) gridEntry(f subject.Fact, m *subject.Metric) doc.Entry {
	if s.Space.Ragged && !s.Space.Has(f.Cell) || s.Space.Forbids(f.Cell) {
		return doc.Entry{Class: "absent"}
	}
	best := s.Leader.IsBest(f.Cell)
	e := part.OutcomeEntry(f, m, !f.Safe && !best)
	if best {
		e.Class = part.ClassBest
	} else if f.Plausible {
		e.Class = strings.Replace(strings.Replace(e.Class, part.ClassPartial, part.ClassPredicted, 1), part.ClassPredicted, part.ClassPlausible, 1)
	}
	return e
}

func (s gridSection) gridKey(facts []subject.Fact, m *subject.Metric) []doc.Entry {
	partial := doc.Either(s.Space.Models.Used(), part.PartlyRun, "predicted from "+s.Evidence.Effort.ShortName())
	return part.KeyOfEntries(seq.Each(facts, func(f subject.Fact) doc.Entry { return s.gridEntry(f, m) }), []doc.Term{
		{Name: part.ClassBest, Text: "the best"},
		{Name: part.ClassSimulated, Text: "simulated" + doc.When(s.Goal.Constrained(), ", safe")},
		{Name: part.ClassSimulated + part.ClassUnsafe, Text: "simulated, unsafe"},
		{Name: part.ClassPartial, Text: partial},
		{Name: part.ClassPartial + part.ClassUnsafe, Text: partial + ", unsafe"},
		{Name: part.ClassPredicted, Text: "predicted" + doc.When(s.Goal.Constrained(), " to be safe")},
		{Name: part.ClassPredicted + part.ClassUnsafe, Text: "predicted to be unsafe"},
		{Name: part.ClassPlausible, Text: "still plausible"},
		{Name: part.ClassPlausible + part.ClassUnsafe, Text: "probably unsafe, but still plausible"},
		{Name: part.ClassUnexplored, Text: part.Unexplored},
		{Name: part.ClassFailed, Text: "the simulator gave no result"},
	})
}
