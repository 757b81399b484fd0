package report

import (
	"cmp"
	"slices"
	"time"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// A run is one simulation that counts.
type run struct {
	core.Observation
	// failure says why the run has no metrics, if it has none.
	failure string
	// round is 0 for the runs that were made before the search began.
	round int
	time  time.Time
}

// sortRuns fills in the observed, failed and pending cells, and returns the simulated ones.
func (s *study) sortRuns() []core.Cell {
	runs := s.allRuns()
	var cells []core.Cell
	seen := map[cellKey]bool{}
	s.observed = filter(runs, func(r run) bool { return r.failure == "" })
	// The failures come last, since a cell that has metrics has not failed.
	for _, r := range append(slices.Clone(s.observed), runs...) {
		switch key := keyOf(r.Cell); {
		case seen[key]:
		case r.failure == "":
			seen[key], cells = true, append(cells, r.Cell)
		default:
			seen[key], s.failed = true, append(s.failed, r)
		}
	}
	for _, c := range s.Open {
		if c.GetState() != pb.CandidateState_CANDIDATE_STATE_FAILED {
			s.pending = append(s.pending, s.cellOf(c.GetParameters()))
		}
	}
	return cells
}

// allRuns returns the runs in order of their rounds. One that the search did not suggest joins
// the round that was under way when it arrived.
func (s *study) allRuns() []run {
	var runs []run
	latest := 0
	for _, o := range s.Observations {
		if o.GetWithdrawTime() == nil {
			latest = max(latest, int(o.GetRound()))
			runs = append(runs, run{
				core.Observation{Cell: s.cellOf(o.GetParameters()), Metrics: o.GetMetrics(), StandardErrors: o.GetStandardErrors()},
				o.GetFailure(), cmp.Or(int(o.GetRound()), latest), o.GetCreateTime().AsTime(),
			})
		}
	}
	for _, c := range s.Open {
		if c.GetState() == pb.CandidateState_CANDIDATE_STATE_FAILED {
			runs = append(runs, run{
				Observation: core.Observation{Cell: s.cellOf(c.GetParameters())}, round: int(c.GetRound()),
				failure: "no result after " + number.Count(int(c.GetAttempts()), "attempt") + ": " + c.GetReleaseReason(),
			})
		}
	}
	slices.SortStableFunc(runs, func(a, b run) int { return cmp.Compare(a.round, b.round) })
	return runs
}

func (s *study) cellOf(parameters map[string]float64) core.Cell {
	var cell core.Cell
	for _, p := range s.Study.GetParameters() {
		cell = append(cell, parameters[p.GetName()])
	}
	// The service has checked the cell, but an update of the grid may have changed its last digits.
	if canonical, err := s.Search.Locate(cell); err == nil {
		return canonical
	}
	return cell
}

// latestResult returns the zero time if there is none.
func (s *study) latestResult() (latest time.Time) {
	for _, r := range slices.Concat(s.observed, s.failed) {
		if r.time.After(latest) {
			latest = r.time
		}
	}
	return latest
}
