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
// before another works. A short run does not show that longer ones work.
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
func (s *streak) end(worked *leadlinev1.Candidate) []*leadlinev1.Observation {
	held := s.held
	s.proven, s.held = true, nil
	s.cells = slices.DeleteFunc(s.cells, func(o Outcome) bool { return o.Candidate.GetIterations() <= worked.GetIterations() })
	return held
}

// longest returns the latest of the failures with the most iterations.
func (s *streak) longest() (longest Outcome) {
	for _, failure := range s.cells {
		if failure.Candidate.GetIterations() >= longest.Candidate.GetIterations() {
			longest = failure
		}
	}
	return longest
}

// testStreak tells a broken simulator from a region where the model fails, by running a cell that
// has worked before as a control. Nothing else is running.
func (l *loop) testStreak(ctx context.Context) error {
	known, err := l.lastThatWorked(ctx)
	if err != nil {
		return err
	}
	failures, last := len(l.streak.cells), l.streak.longest()
	if known == nil {
		return &BrokenError{fmt.Sprintf("the simulator failed at every cell it was given (%d), so none was set aside", failures), last.Err}
	}
	if l.Doubting != nil {
		l.Doubting(failures)
	}

	control := proto.CloneOf(last.Candidate) // it keeps the seed, the length and the round
	control.Id, control.NoiseCheck = controlPrefix+uuid.NewString()[:8], false
	control.Parameters, control.Labels = known.GetParameters(), known.GetLabels()
	outcome, err := l.runControl(ctx, control)
	if err != nil {
		return err
	}
	if outcome.Err != nil {
		how := ""
		if n := control.GetIterations(); n > 0 {
			how = fmt.Sprintf(", in a run of %d iterations", n)
		}
		return &BrokenError{
			fmt.Sprintf("the simulator now fails even at a cell where it worked before%s, so its last failures (%d) set no cell aside", how, failures),
			outcome.Err,
		}
	}
	l.streak.limit *= 2 // a large region then costs few control runs
	l.unreported = append(l.unreported, l.streak.end(control)...)
	return l.report(ctx)
}

// lastThatWorked returns the latest of the longest runs that have metrics and lie on the grid, or
// nil. The best cell would not do: it may be a rule under no model, or wait for a full run.
func (l *loop) lastThatWorked(ctx context.Context) (known *leadlinev1.Observation, err error) {
	observations, err := pages.Observations(ctx, l.service, l.study.GetName())
	length := func(o *leadlinev1.Observation) int32 {
		return cmp.Or(o.GetIterations(), l.study.GetIterations().GetFull())
	}
	for _, o := range observations {
		if o.GetFailure() == "" && o.GetWithdrawTime() == nil && !o.GetOffGrid() && (known == nil || length(o) >= length(known)) {
			known = o
		}
	}
	return known, err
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
