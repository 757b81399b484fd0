package service

import (
	"cmp"
	"slices"
	"time"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// A Run is one simulation that has not been withdrawn.
type Run struct {
	core.Observation
	// Failure says why the run has no metrics, if it has none.
	Failure string
	// Round is 0 for the runs that were made before the search began.
	Round int
	// Time is zero for a candidate that has used its attempts.
	Time    time.Time
	OffGrid bool // TEMP
}

// runsOf returns the runs with metrics, and the first failure of each cell that f counts as failed.
func runsOf(v *view, f *fit) (observed, failures []Run, err error) {
	runs, err := runsByRound(v, f.observations)
	unlisted := map[cellKey]bool{}
	for _, cell := range f.history.Failed {
		unlisted[keyOf(cell)] = true
	}
	for _, r := range runs {
		if r.Failure == "" {
			observed = append(observed, r)
		} else if key := keyOf(r.Cell); unlisted[key] {
			unlisted[key], failures = false, append(failures, r)
		}
	}
	return observed, failures, err
}

// runsByRound sorts the runs by their rounds. One that the search did not suggest joins the round
// that was under way when it arrived.
func runsByRound(v *view, observations []*pb.Observation) ([]Run, error) {
	var runs []Run
	latest := 0
	for _, o := range observations {
		if withdrawn(o) {
			continue
		}
		located, err := v.settings.observation(o)
		if err != nil {
			return nil, damaged(o.GetId(), err)
		}
		latest = max(latest, int(o.GetRound()))
		runs = append(runs, Run{located, o.GetFailure(), cmp.Or(int(o.GetRound()), latest), o.GetCreateTime().AsTime(), o.GetOffGrid()})
	}
	for _, c := range v.open {
		if c.GetState() != failed {
			continue
		}
		cell, err := v.settings.locate(c.GetParameters())
		if err != nil {
			return nil, damaged(c.GetId(), err)
		}
		runs = append(runs, Run{
			Observation: core.Observation{Cell: cell}, Round: int(c.GetRound()),
			Failure: "no result after " + number.Count(int(c.GetAttempts()), "attempt") + ": " + c.GetReleaseReason(),
		})
	}
	slices.SortStableFunc(runs, func(a, b Run) int { return cmp.Compare(a.Round, b.Round) })
	return runs, nil
}
