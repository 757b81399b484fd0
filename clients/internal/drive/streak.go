package drive

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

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

// control tells a broken simulator from a region where the model fails, by running a cell that
// has worked before. Nothing else is running. The run's metrics are not reported.
func (l *loop) control(ctx context.Context) error {
	result, err := l.result(ctx)
	if err != nil {
		return err
	}
	known := result.GetBest()
	if known == nil {
		known = result.GetNearest()
	}
	failures := len(l.streak.cells)
	if known == nil {
		return fmt.Errorf("the simulator failed at every cell it was given (%d), so none was set aside: %w",
			failures, l.streak.cells[failures-1].Err)
	}
	if l.Doubting != nil {
		l.Doubting(failures)
	}

	candidate := &leadlinev1.Candidate{
		Id: "control-" + uuid.NewString()[:8], Parameters: known.GetParameters(), Round: result.GetRoundCount(),
	}
	for {
		l.start(ctx, []*leadlinev1.Candidate{candidate})
		outcome := (<-l.outcomes)[0].Checked(l.study)
		l.running--
		if err := ctx.Err(); err != nil {
			return err
		}
		again := outcome.Err != nil && l.mayRepeat(outcome)
		l.ended(outcome, again)
		switch {
		case outcome.Err == nil:
			l.streak.limit *= 2 // a large region then costs few control runs
			l.unreported = append(l.unreported, l.streak.end()...)
			return l.report(ctx)
		case !again:
			return fmt.Errorf("the simulator now fails even at a cell where it worked before, so its last failures (%d) set no cell aside: %w",
				failures, outcome.Err)
		}
	}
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
