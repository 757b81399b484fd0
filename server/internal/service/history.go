package service

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func withdrawn(o *pb.Observation) bool { return o.GetWithdrawTime() != nil }

func isFailure(o *pb.Observation) bool { return o.GetFailure() != "" }

func hasMetrics(o *pb.Observation) bool { return !withdrawn(o) && !isFailure(o) }

// observation checks o against the settings, and returns its site, which may be off the grid.
func (s *settings) observation(o *pb.Observation) (site, error) {
	at, err := s.siteOf(o)
	switch {
	case err != nil:
		return at, err
	case slices.ContainsFunc(at.Cell, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }):
		return at, at.outside
	case isFailure(o):
		return at, nil
	}
	run := at.with(o)
	if run.Cell == nil {
		run.Cell = make(core.Cell, len(s.names)) // Any cell will do for checking the metrics.
	}
	return at, s.search.Check(run)
}

// A Run is one simulation that has not been withdrawn.
type Run struct {
	core.Observation
	// Failure says why the run has no metrics, if it has none. Abandoned says that its candidate used
	// its attempts, which shows nothing of the simulator.
	Failure   string
	Abandoned bool
	// Suggested says that the search handed the run out.
	Suggested bool
	// Round is 0 for the runs that were made before the search began.
	Round int
	// Time is zero for a candidate that has used its attempts.
	Time time.Time
}

func (r Run) site() core.Run { return core.Run{Cell: r.Cell, Iterations: r.Iterations} }

// runsOf returns the runs with metrics, and the first failure of each cell that is set aside. That
// is a cell of the space where no run as long as the failed one has metrics.
func runsOf(v *view, observations []*pb.Observation) (observed, failures []Run, err error) {
	runs, err := runsByRound(v, observations)
	longest := map[cellKey]float64{}
	for _, r := range runs {
		if key := keyOf(r.Cell); r.Failure == "" {
			observed, longest[key] = append(observed, r), max(longest[key], v.settings.share(r.Iterations))
		}
	}
	for _, abandoned := range []bool{false, true} { // A reported failure says more, so it comes first.
		for _, r := range runs {
			if key := keyOf(r.Cell); r.Abandoned == abandoned && !r.OffGrid && longest[key] < v.settings.share(r.Iterations) {
				failures, longest[key] = append(failures, r), 1
			}
		}
	}
	slices.SortStableFunc(failures, byRound)
	return observed, failures, err
}

func byRound(a, b Run) int { return cmp.Compare(a.Round, b.Round) }

// runsByRound sorts the runs by their rounds. One that the search did not suggest joins the round
// that was under way when it arrived.
func runsByRound(v *view, observations []*pb.Observation) ([]Run, error) {
	var runs []Run
	latest := 0
	for _, o := range observations {
		if withdrawn(o) {
			continue
		}
		at, err := v.settings.observation(o)
		if err != nil {
			return nil, damaged(o.GetId(), err)
		}
		if latest = max(latest, int(o.GetRound())); at.Cell != nil {
			runs = append(runs, Run{
				Observation: at.with(o), Failure: o.GetFailure(), Suggested: o.GetCandidateId() != "",
				Round: cmp.Or(int(o.GetRound()), latest), Time: o.GetCreateTime().AsTime(),
			})
		}
	}
	for _, c := range v.open {
		if c.GetState() == failed {
			runs = append(runs, Run{
				Observation: core.Observation{Cell: c.run.Cell, Iterations: c.run.Iterations}, Abandoned: true, Suggested: true, Round: int(c.GetRound()),
				Failure: fmt.Sprintf("every attempt was used (%d); the last ended with: %s", c.GetAttempts(), c.GetReleaseReason()),
			})
		}
	}
	slices.SortStableFunc(runs, byRound)
	return runs, nil
}

// historyOf returns what core may learn from some runs.
func historyOf(runs []Run) (history core.History) {
	for _, r := range runs {
		switch {
		case r.Abandoned:
			history.Abandoned = append(history.Abandoned, r.Cell)
		case r.Failure != "":
			history.Failed = append(history.Failed, r.Cell)
		default:
			history.Observations = append(history.Observations, r.Observation)
		}
	}
	return history
}
