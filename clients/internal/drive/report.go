package drive

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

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
	err := l.send(ctx, l.unreported...)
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
		err := l.send(ctx, observation)
		if err != nil {
			refusal = err
		}
		return err == nil
	})
	return refusal
}

func isFailure(o *leadlinev1.Observation) bool { return o.GetFailure() != "" }

func (l *loop) send(ctx context.Context, observations ...*leadlinev1.Observation) error {
	reply, err := l.service.ReportObservations(ctx, &leadlinev1.ReportObservationsRequest{
		Study: l.study.GetName(), Observations: observations, Worker: l.Worker, MaxFailures: int32(min(l.MaxFailures, math.MaxInt32)),
	}, link.Persist)
	if reply.GetCheckSimulator() {
		l.allowed = nil
	}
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

	results := slices.DeleteFunc(l.unreported, isFailure)
	if len(results) > 0 {
		return &UnreportedError{Observations: results}
	}
	// If this fails, the leases run out by themselves, and the next loop withdraws the failures in doubt.
	_ = withGrace(func(ctx context.Context) error {
		_, err := l.service.ReleaseLeases(ctx, &leadlinev1.ReleaseLeasesRequest{
			Study: l.study.GetName(), Worker: l.Worker, Reason: "its worker stopped", Stop: true,
		})
		return err
	})
	return nil
}
