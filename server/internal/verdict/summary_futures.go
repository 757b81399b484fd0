package verdict

import (
	"fmt"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// completeCells counts the cells of the space that have all the futures of a full run.
func completeCells(s *study.Settings, observed []study.Run) (complete, begun int) {
	spans := map[study.CellKey][]study.Span{}
	for _, r := range observed {
		if key := study.KeyOf(r.Cell); !r.OffGrid {
			spans[key] = append(spans[key], r.Span())
		}
	}
	for _, has := range spans {
		if (study.Span{First: 1, End: s.FullLength() + 1}).Without(has) == nil {
			complete++
		}
	}
	return complete, len(spans)
}

// spentOnBlocks is the cost in a study with statistics, where shortRuns counts the cells that lack futures.
func (w wording) spentOnBlocks() string {
	return fmt.Sprintf("%s of futures in %s (%s full runs' worth)", number.Count(int(w.r.GetObservationCount())-w.offGrid, "block"),
		number.Count(w.simulated+w.shortRuns, "cell"), number.Rounded(w.r.GetCost(), 3))
}

// monteCarlo says how far the best cell's statistics may be from those over endless futures.
func (w wording) monteCarlo() string {
	best := w.answer.Best
	if best == nil || len(best.Intervals) == 0 {
		return ""
	}
	var ranges, fresh []string
	for _, name := range w.SearchedMetrics() {
		if e, known := best.Intervals[name]; known && e.Lower < e.Upper {
			text := w.digits(name, e)
			ranges = append(ranges, fmt.Sprintf("%s from %s to %s", name, text(e.Lower), withUnit(text(e.Upper), w.unit(name))))
		}
		if v, known := best.FreshMetrics[name]; known {
			fresh = append(fresh, name+" "+w.value(name, core.Estimate{Median: v, Lower: v, Upper: v}))
		}
	}
	text := "That is over " + number.Count(best.Iterations, "future") + "."
	if ranges != nil {
		text += " Over endless futures, the 95% intervals are " + conjoin(ranges) + "."
	}
	if w.constrained && best.Confidence != nil {
		text += " The chance that it would still meet every limit is " + number.Chance(*best.Confidence) + "."
	}
	if fresh != nil {
		text += fmt.Sprintf(" On %s, which had no part in choosing it, it has %s.",
			number.Count(w.Study.GetIterations().GetFresh(), "fresh future"), conjoin(fresh))
	}
	return text
}

func (w wording) closeSecond() string {
	if w.answer.CloseSecond == nil {
		return ""
	}
	return fmt.Sprintf("Future by future, its %s cannot be told from that of the runner-up (%s).",
		w.Study.GetObjective().GetMetric(), w.cell(w.answer.CloseSecond.Cell))
}
