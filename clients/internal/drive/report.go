package drive

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/clients/internal/link"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// grace is how long a cancelled loop still tries to reach the server.
var grace = 10 * time.Second

// An UnreportedError holds the results of finished runs that the server has not stored.
type UnreportedError struct {
	Observations []*leadlinev1.Observation
}

func (e *UnreportedError) Error() string {
	return fmt.Sprintf("finished runs that the server has not stored: %d", len(e.Observations))
}

// report stores the unreported observations, through any outage. Those that it cannot store stay
// unreported. Each names its candidate, so sending it again later does no harm.
func (l *loop) report(ctx context.Context) error {
	if len(l.unreported) == 0 {
		return nil
	}
	err := l.send(ctx, "", l.unreported...)
	if err == nil {
		l.unreported = nil
		return nil
	}
	if ctx.Err() != nil {
		return err
	}

	// A request is all or nothing, and one refusal must not hold back the others.
	var refusal error
	l.unreported = slices.DeleteFunc(l.unreported, func(observation *leadlinev1.Observation) bool {
		err := l.sendOne(ctx, observation)
		if err != nil {
			refusal = err
		}
		return err == nil
	})
	return refusal
}

func (l *loop) sendOne(ctx context.Context, observation *leadlinev1.Observation) error {
	err := l.send(ctx, "", observation)
	if status.Code(err) != codes.AlreadyExists {
		return err
	}
	// Another worker got this candidate after its lease ran out, and was quicker.
	l.leases.remove(observation.GetCandidateId())
	if observation.GetFailure() != "" {
		return nil
	}
	replicate := proto.CloneOf(observation)
	replicate.CandidateId = ""
	// Without a candidate, only its request id keeps it from being stored twice.
	return l.send(ctx, l.id+" "+observation.GetCandidateId(), replicate)
}

func (l *loop) send(ctx context.Context, requestID string, observations ...*leadlinev1.Observation) error {
	_, err := l.service.ReportObservations(ctx, &leadlinev1.ReportObservationsRequest{
		Study: l.study.GetName(), Observations: observations, RequestId: requestID,
	}, link.Persist)
	if err == nil {
		for _, observation := range observations {
			l.leases.remove(observation.GetCandidateId())
		}
	}
	return err
}

// windDown leaves the study ready to be resumed, once the runs' context has been cancelled.
func (l *loop) windDown(runs context.Context) error {
	withGrace := func(step func(context.Context) error) error {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(runs), grace)
		defer cancel()
		return step(ctx)
	}
	// A run that ignores cancellation may take hours yet, so each result is reported as it comes.
	// After a report has failed, only the last run's end is worth the wait for another try.
	err := withGrace(l.report)
	for l.running > 0 {
		_ = l.settle(runs, <-l.outcomes) // nothing is fatal after cancellation
		if err == nil || l.running == 0 {
			err = withGrace(l.report)
		}
	}
	l.leases.stop()

	results := slices.DeleteFunc(l.unreported, func(o *leadlinev1.Observation) bool { return o.GetFailure() != "" })
	if len(results) > 0 {
		return &UnreportedError{Observations: results}
	}
	var withdrawal error
	// Leases that cannot be given back run out by themselves.
	_ = withGrace(func(ctx context.Context) error {
		if err := l.withdrawStreak(ctx); err != nil {
			withdrawal = errors.Join(errors.New("the last failures could not be withdrawn"), err)
		}
		_, err := Release(ctx, l.service, l.study.GetName(), "its worker stopped", func(worker string) bool { return worker == l.Worker })
		return err
	})
	return withdrawal
}
