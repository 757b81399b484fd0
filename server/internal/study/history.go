package study

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A Run is one simulation that has not been withdrawn.
type Run struct {
	core.Observation
	// ID is the observation's, and Revision tells its series from any others.
	ID       string
	Revision int64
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

// Asked returns what the simulator was asked to run.
func (r Run) Asked() core.Run {
	return core.Run{Cell: r.Cell, Iterations: r.Iterations, FirstIteration: r.FirstIteration}
}

// Divide returns the runs with metrics, and the first failure of each cell that is set aside. That
// is a cell of the space that has no results for some future of the failed run.
func (s *Settings) Divide(runs []Run) (observed, failures []Run) {
	made := map[CellKey][]Span{}
	for _, r := range runs {
		if key := KeyOf(r.Cell); r.Failure == "" {
			observed, made[key] = append(observed, r), append(made[key], s.futuresOf(r))
		}
	}
	setAside := map[CellKey]bool{}
	for _, abandoned := range []bool{false, true} { // A reported failure says more, so it comes first.
		for _, r := range runs {
			if key := KeyOf(r.Cell); r.Failure != "" && r.Abandoned == abandoned && !r.OffGrid && !setAside[key] && s.futuresOf(r).Without(made[key]) != nil {
				failures, setAside[key] = append(failures, r), true
			}
		}
	}
	slices.SortStableFunc(failures, byRound)
	return observed, failures
}

func byRound(a, b Run) int { return cmp.Compare(a.Round, b.Round) }

// Runs returns the runs in the order of their rounds. One that the search did not suggest joins the round
// that was under way when it arrived.
func (s *Settings) Runs(observations []*pb.Observation, open []PlacedCandidate) ([]Run, error) {
	var runs []Run
	latest := 0
	for _, o := range observations {
		if Withdrawn(o) {
			continue
		}
		at, err := s.CheckObservation(o)
		if err != nil {
			return nil, damaged(o.GetId(), err)
		}
		if latest = max(latest, int(o.GetRound())); at.Cell != nil {
			runs = append(runs, Run{
				Observation: at.with(o), ID: o.GetId(), Failure: o.GetFailure(), Suggested: o.GetCandidateId() != "",
				Round: cmp.Or(int(o.GetRound()), latest), Time: o.GetCreateTime().AsTime(),
			})
		}
	}
	for _, c := range open {
		if c.GetState() == Failed {
			runs = append(runs, Run{
				Observation: core.Observation{Cell: c.Run.Cell, Iterations: c.Run.Iterations, FirstIteration: c.Run.FirstIteration, OffGrid: c.OffGrid},
				Abandoned:   true, Suggested: true, Round: int(c.GetRound()),
				Failure: fmt.Sprintf("every attempt was used (%d); the last ended with: %s", c.GetAttempts(), c.GetReleaseReason()),
			})
		}
	}
	slices.SortStableFunc(runs, byRound)
	return runs, nil
}

// HistoryOf returns what core may learn from some runs.
func HistoryOf(runs []Run) (history core.History) {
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

// damaged reports a stored record that the stored settings do not admit. It does not wrap err,
// because the request is not at fault.
func damaged(id string, err error) error {
	return fmt.Errorf("the stored record %s does not fit its study: %s", id, err.Error())
}
