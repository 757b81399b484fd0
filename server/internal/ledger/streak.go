package ledger

import (
	"cmp"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// A broken simulator would get every plausible cell set aside, and the study would finish on a wrong
// answer. So each worker's latest failures stay in doubt, as simulator.proto says of Streak.

const (
	defaultMaxFailures = 8
	unvouched          = "no later run showed that the simulator still worked"
)

// StreakOf returns a worker's streak, or nil.
func StreakOf(p *pb.Provenance, worker string) *pb.Streak {
	if i := slices.IndexFunc(p.GetStreaks(), func(s *pb.Streak) bool { return s.GetWorker() == worker }); i >= 0 {
		return p.GetStreaks()[i]
	}
	return nil
}

// EditProvenance stores what edit changes in the study's provenance.
func (t *Transaction) EditProvenance(edit func(*pb.Provenance) error) error {
	before, err := t.Provenance(t.Study)
	if err != nil {
		return err
	}
	after := proto.CloneOf(before)
	if err := edit(after); err != nil || proto.Equal(before, after) {
		return err
	}
	t.Changed = true
	return t.SaveProvenance(t.Study, after)
}

// noteRuns brings a worker's streak up to date with a report that has been stored.
func (t *Transaction) noteRuns(req *pb.ReportObservationsRequest, reply *pb.ReportObservationsResponse) error {
	return t.EditProvenance(func(p *pb.Provenance) error {
		streak := StreakOf(p, req.GetWorker())
		for i, id := range reply.GetObservationIds() {
			failed := study.IsFailure(req.GetObservations()[i])
			if !failed && len(streak.GetObservationIds()) == 0 {
				continue
			}
			stored, err := t.Observation(t.Study, id)
			switch {
			case err != nil:
				return err
			case !failed:
				if err := t.vouch(streak, stored.GetIterations()); err != nil {
					return err
				}
			case study.IsFailure(stored) && !slices.Contains(streak.GetObservationIds(), id):
				if streak == nil {
					streak = &pb.Streak{Worker: req.GetWorker()}
					p.Streaks = append(p.Streaks, streak)
				}
				streak.ObservationIds = append(streak.ObservationIds, id)
			}
		}
		if streak != nil {
			var err error
			if streak.Due, err = t.isDue(streak, int(cmp.Or(req.GetMaxFailures(), defaultMaxFailures))); err != nil {
				return err
			}
		}
		reply.CheckSimulator = new(streak.GetDue())
		return nil
	})
}

// isDue reports whether a streak is long enough to be tested. Its limit grows, so that a large failing
// region costs few controls. Until a run has worked, the test can only stop the loop, so the blocks of
// one cell then count once: the reference or the first cell may be the only one that fails.
func (t *Transaction) isDue(streak *pb.Streak, limit int) (bool, error) {
	if long := len(streak.GetObservationIds())>>streak.GetPassedCount() >= limit; !long || !t.Settings.ByFuture() {
		return long, nil
	}
	for o, err := range t.Observations(t.Study, 0) {
		if err != nil {
			return false, err
		}
		if _, inside := t.Settings.InSpace(o); inside && study.HasMetrics(o) {
			return true, nil
		}
	}
	failures, err := t.Failures(streak)
	return CountCells(failures) >= limit, err
}

// CountCells returns the number of different cells among some runs.
func CountCells(runs []*pb.Observation) int {
	cells := map[string]bool{}
	for _, o := range runs {
		cells[fmt.Sprintf("%#v%#v", o.GetParameters(), o.GetLabels())] = true
	}
	return len(cells)
}

// vouch takes out of a streak the failures that were no longer than a run that has worked. A simulator
// may work with 50 futures, and run out of memory with 1,000.
func (t *Transaction) vouch(streak *pb.Streak, iterations int32) error {
	failures, err := t.Failures(streak)
	streak.ObservationIds = nil
	for _, o := range failures {
		if o.GetIterations() > iterations {
			streak.ObservationIds = append(streak.ObservationIds, o.GetId())
		}
	}
	return err
}

// Failures returns the observations of a streak.
func (t *Transaction) Failures(streak *pb.Streak) (failures []*pb.Observation, err error) {
	for _, id := range streak.GetObservationIds() {
		o, err := t.Observation(t.Study, id)
		if err != nil {
			return nil, err
		}
		failures = append(failures, o)
	}
	return failures, nil
}

// doubtEnd asks for a check if the search has ended on a worker's failures.
func (t *Transaction) doubtEnd(worker string, reply *pb.SuggestCandidatesResponse) error {
	if reply.GetState() == pb.State_STATE_SEARCHING || reply.GetState() == pb.State_STATE_WAITING {
		return nil
	}
	return t.EditProvenance(func(p *pb.Provenance) error {
		if streak := StreakOf(p, worker); len(streak.GetObservationIds()) > 0 {
			streak.Due, reply.CheckSimulator = true, new(true)
		}
		return nil
	})
}

// WithdrawStreak takes back a worker's failures that are in doubt. Their candidates are queued again, so
// that the search goes on as if they had never been run.
func (t *Transaction) WithdrawStreak(p *pb.Provenance, worker string) error {
	failures, err := t.Failures(StreakOf(p, worker))
	if err != nil {
		return err
	}
	p.Streaks = slices.DeleteFunc(p.Streaks, func(s *pb.Streak) bool { return s.GetWorker() == worker })
	for _, o := range slices.DeleteFunc(failures, study.Withdrawn) {
		if err := t.Withdraw(o, unvouched); err != nil {
			return err
		}
		if o.GetCandidateId() == "" {
			continue
		}
		c, err := t.Candidate(t.Study, o.GetCandidateId())
		if err == nil && c.GetState() == pb.CandidateState_CANDIDATE_STATE_WITHDRAWN {
			c.State, c.Worker, c.Attempts, c.ReleaseReason = study.Queued, "", max(c.Attempts-1, 0), unvouched
			err = t.SaveCandidate(t.Study, c)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// stop withdraws the streak of a worker whose loop ends early, and returns the candidates that it holds.
func (t *Transaction) stop(worker string) (held []string, err error) {
	for c, err := range t.OpenCandidates(t.Study, 0) {
		if err != nil {
			return nil, err
		}
		if heldBy(c, worker) {
			held = append(held, c.GetId())
		}
	}
	return held, t.EditProvenance(func(p *pb.Provenance) error { return t.WithdrawStreak(p, worker) })
}
