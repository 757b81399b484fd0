package subject

import (
	"fmt"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
)

// An Effort is what a study with short runs has spent. It is zero for any other.
type Effort struct {
	// Full is the number of futures in a full run.
	Full int
	// Cost and Elapsed are in full runs.
	Cost, elapsed float64
	// ByFuture says that the study has statistics, so that a cell grows block by block.
	ByFuture bool
}

func effortOf(study *pb.Study, r *pb.Result) Effort {
	if study.GetIterations() == nil {
		return Effort{}
	}
	return Effort{int(study.GetIterations().GetFull()), r.GetCost(), r.GetElapsed(), len(study.GetStatistics()) > 0}
}

// Used reports whether the study counts futures.
func (e Effort) Used() bool { return e.Full > 0 }

// Futures returns the length of a run.
func (e Effort) Futures(r Run) int {
	if r.Iterations == 0 {
		return e.Full
	}
	return r.Iterations
}

// Short reports whether a run has fewer futures than a full one.
func (e Effort) Short(r Run) bool { return e.Futures(r) < e.Full }

// ShortName says what a cell has had that is not yet complete.
func (e Effort) ShortName() string { return doc.Either(e.ByFuture, "only some futures", "a short run") }

// Count writes how much has been run, as in "24 simulations".
func (e Effort) Count(runs []Run) string {
	if e.ByFuture {
		return "runs of " + number.Count(len(CellsOf(runs)), "cell")
	}
	return number.Count(len(runs), "simulation")
}

// Worth writes an amount of full runs, to a tenth unless it is under 1.
func Worth(runs float64) string {
	if runs < 1 {
		return number.Roughly(runs)
	}
	return number.Exact(number.ToStep(0.1, runs).Round(runs))
}

// FullRuns writes an amount of computing, as in "4.5 full runs".
func FullRuns(runs float64) string {
	return Worth(runs) + " full run" + doc.When(Worth(runs) != "1", "s")
}

// Note sets the cost of the runs against that of a grid of so many cells, if there is one.
func (e Effort) Note(runs []Run, cells int) string {
	if !e.Used() || len(runs) == 0 {
		return ""
	}
	if e.ByFuture {
		runs = Latest(runs)
	}
	short := len(seq.Filter(runs, e.Short))
	return doc.Sentences(
		fmt.Sprintf("Of the %s, %s %s and %s had all %s futures.", doc.Either(e.ByFuture, "cells that were run", "simulations"), number.Whole(short),
			doc.Either(e.ByFuture, "had only some", doc.Either(short == 1, "was short", "were short")), number.Whole(len(runs)-short), number.Whole(e.Full)),
		"Together they cost as much as "+FullRuns(e.Cost)+doc.When(cells > 0, ", or "+number.Roughly(100*e.Cost/float64(max(cells, 1)))+"% of the whole grid's "+number.Whole(cells))+".",
		doc.When(e.elapsed > 0, "With a processor for each "+doc.Either(e.ByFuture, "block", "run")+" of a round, they take as long as "+FullRuns(e.elapsed)+"."),
		"An answer always rests on full runs.",
	)
}
