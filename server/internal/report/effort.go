package report

import (
	"fmt"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// An effort is what a study with short runs has spent. It is zero for any other.
type effort struct {
	// full is the number of futures in a full run.
	full int
	// cost and elapsed are in full runs.
	cost, elapsed float64
}

func effortOf(study *pb.Study, r *pb.Result) effort {
	if study.GetIterations() == nil {
		return effort{}
	}
	return effort{int(study.GetIterations().GetFull()), r.GetCost(), r.GetElapsed()}
}

func (e effort) used() bool { return e.full > 0 }

// futures returns the length of a run.
func (e effort) futures(r Run) int {
	if r.Iterations == 0 {
		return e.full
	}
	return r.Iterations
}

func (e effort) short(r Run) bool { return e.futures(r) < e.full }

// worth writes an amount of full runs, to a tenth unless it is under 1.
func worth(runs float64) string {
	if runs < 1 {
		return number.Roughly(runs)
	}
	return number.Exact(number.ToStep(0.1, runs).Round(runs))
}

func fullRuns(runs float64) string { return worth(runs) + " full run" + when(worth(runs) != "1", "s") }

// note sets the cost of the runs against that of a grid of so many cells, if there is one.
func (e effort) note(runs []Run, cells int) string {
	if !e.used() || len(runs) == 0 {
		return ""
	}
	short := len(filter(runs, e.short))
	return sentences(
		fmt.Sprintf("Of the simulations, %s %s short and %s had all %s futures.", number.Whole(short), either(short == 1, "was", "were"), number.Whole(len(runs)-short), number.Whole(e.full)),
		"Together they cost as much as "+fullRuns(e.cost)+when(cells > 0, ", which is "+number.Roughly(100*e.cost/float64(max(cells, 1)))+"% of the whole grid's "+number.Whole(cells))+".",
		when(e.elapsed > 0, "With a processor for each run of a round, they take as long as "+fullRuns(e.elapsed)+"."),
		"An answer always rests on full runs.",
	)
}
