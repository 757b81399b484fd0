package section

import (
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// A tradeOffSection moves one limit at a time.
type tradeOffSection struct{ subject.Subject }

func (tradeOffSection) heading() (id, title string) {
	return "trade-off", "What another limit would give"
}

func (s tradeOffSection) blocks(context.Context) ([]doc.Block, error) {
	if s.Sweeps == nil {
		return nil, nil
	}
	limited := s.Sweepable()
	blocks := []doc.Block{{Text: doc.Sentences(
		"Each row has the best simulated cell under another limit, and in small type the predicted best if that is better. The search aimed at the study's own limit, so the answer under another can be less sure: where cells are still plausible, it would take more runs to settle, which adding “trade_off” to the study asks for.",
		doc.When(len(s.Failed) > 0, "The cells at which runs fail are left out."),
		doc.When(len(limited) > 1, "One limit moves at a time."),
		doc.When(len(limited) > len(s.Sweeps), "The limits of "+doc.List(limited[len(s.Sweeps):])+" are not varied here."),
	)}}
	for _, sweep := range s.Sweeps {
		blocks = append(blocks, doc.Block{Table: s.tradeOffTable(sweep.Metric, sweep.TradeOffs)}, s.tradeOffPlate(sweep.Metric, sweep.TradeOffs).Block())
	}
	return blocks, nil
}

func (s tradeOffSection) tradeOffTable(m *subject.Metric, offs []core.TradeOff) *doc.Table {
	objective := s.Goal.Objective()
	t := &doc.Table{Head: slices.Concat(doc.Entries(m.LimitLabel()), part.CellHead(s.Space),
		doc.Entries(objective.Label(), "Change", m.Label(), "Chance of a better cell"), []doc.Entry{doc.Words("More runs needed?")})}
	for _, off := range offs {
		own := off.Limit == m.MovingLimit()
		r := doc.Row{Class: doc.When(own, "best"), Entries: []doc.Entry{{Text: number.Exact(off.Limit), Aside: doc.When(own, "this study")}}}
		if off.Best == nil {
			r.Entries = append(r.Entries, doc.Dashes(len(part.CellHead(s.Space))+3)...)
		} else {
			f := subject.FactOf(*off.Best)
			r.Entries = slices.Concat(r.Entries, part.CellEntries(s.Space, f.Cell),
				doc.Entries(objective.Of(f), doc.When(!own && s.Leader.Best, s.Goal.Change(f.Value(objective), s.Leader.Value(objective))), m.Under(off.Limit).Of(f)))
		}
		if hope, ok := s.Goal.Hope(off.PredictedBest, off.Best, off.PlausibleCount); ok {
			r.Entries[1+len(part.CellHead(s.Space))].Aside = "predicted: " + s.Goal.Ahead(hope, off.Best)
		}
		t.Rows = append(t.Rows, doc.Row{Class: r.Class, Entries: append(r.Entries, doc.Entry{Text: subject.ChanceText(core.Result{PlausibleCount: off.PlausibleCount, ChanceOfBetter: off.ChanceOfBetter})}, s.moreRuns(off))})
	}
	return t
}

func (s tradeOffSection) moreRuns(off core.TradeOff) doc.Entry {
	if off.PlausibleCount == 0 {
		return doc.Words("No" + doc.When(off.Best == nil, ": no cell is plausibly safe"))
	}
	// Such cells are plausible only because they may come closer to the limit than any so far.
	if off.Best == nil && off.ChanceOfBetter < 0.01 {
		return doc.Words("Only to confirm that no cell is safe")
	}
	e := doc.Words("Yes" + doc.When(s.Space.Size() > 0, ": "+number.Count(off.PlausibleCount, "plausible cell")))
	if len(off.Next) > 0 {
		e.Aside = "such as " + subject.Assign(off.Next[0], s.Space.Distinguishing())
	}
	return e
}
