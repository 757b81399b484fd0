package drive

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"
	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/clients/internal/pages"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// DefaultMaxFailures is how many cells may fail in a row before the simulator is doubted.
const DefaultMaxFailures = 8

// A streak is the cells that have failed since the last run that worked.
//
// A failure is news about a cell only if the simulator works elsewhere. A broken one would
// otherwise get every plausible cell set aside, and the study would finish on a wrong answer. So
// failures are held back until one run has worked, and later ones are withdrawn if the loop stops
// before another works.
type streak struct {
	limit  int
	proven bool // a run has worked
	cells  []Outcome
	held   []*leadlinev1.Observation
}

func (s *streak) long() bool { return len(s.cells) >= s.limit }

// add notes a failure, and returns what may be reported now.
func (s *streak) add(failure Outcome) []*leadlinev1.Observation {
	s.cells = append(s.cells, failure)
	if s.proven {
		return []*leadlinev1.Observation{failure.Observation()}
	}
	s.held = append(s.held, failure.Observation())
	return nil
}

// end notes that a run worked, and returns the failures that were held back.
func (s *streak) end() []*leadlinev1.Observation {
	held := s.held
	*s = streak{limit: s.limit, proven: true}
	return held
}

// testStreak tells a broken simulator from a region where the model fails, by running a cell that
// has worked before as a control. Nothing else is running.
func (l *loop) testStreak(ctx context.Context) error {
	result, err := l.result(ctx)
	if err != nil {
		return err
	}
	failures := len(l.streak.cells)
	last := l.streak.cells[failures-1]
	known := cmp.Or(result.GetBest(), result.GetNearest())
	if known == nil {
		return &BrokenError{fmt.Sprintf("the simulator failed at every cell it was given (%d), so none was set aside", failures), last.Err}
	}
	if l.Doubting != nil {
		l.Doubting(failures)
	}

	control := proto.CloneOf(last.Candidate) // only the cell differs from the run that failed
	control.Id, control.Parameters, control.NoiseCheck = controlPrefix+uuid.NewString()[:8], known.GetParameters(), false
	outcome, err := l.runControl(ctx, control)
	if err != nil {
		return err
	}
	if outcome.Err != nil {
		return &BrokenError{
			fmt.Sprintf("the simulator now fails even at a cell where it worked before, so its last failures (%d) set no cell aside", failures),
			outcome.Err,
		}
	}
	l.streak.limit *= 2 // a large region then costs few control runs
	l.unreported = append(l.unreported, l.streak.end()...)
	return l.report(ctx)
}

// withdrawStreak takes back the failures that were reported since the last run that worked.
func (l *loop) withdrawStreak(ctx context.Context) error {
	if len(l.streak.cells) == len(l.streak.held) {
		return nil
	}
	observations, err := pages.Observations(ctx, l.service, l.study.GetName())
	if err != nil {
		return err
	}
	request := &leadlinev1.WithdrawObservationsRequest{
		Study: l.study.GetName(), Reason: "no later run showed that the simulator still worked",
	}
	for _, observation := range observations {
		inStreak := func(o Outcome) bool { return o.Candidate.GetId() == observation.GetCandidateId() }
		if observation.GetFailure() != "" && slices.ContainsFunc(l.streak.cells, inStreak) {
			request.ObservationIds = append(request.ObservationIds, observation.GetId())
		}
	}
	if len(request.ObservationIds) > 0 {
		_, err = l.service.WithdrawObservations(ctx, request)
	}
	return err
}
