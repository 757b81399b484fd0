package leadline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime/debug"

	"github.com/google/uuid"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A Simulator runs the model at one cell. It should return soon after ctx is cancelled.
//
// An error, a panic, or a needed metric that is missing or not finite means that the model fails
// at this cell, which is set aside. An error that wraps [ErrInterrupted] asks for another run.
type Simulator func(ctx context.Context, parameters map[string]float64) (Outcome, error)

// An Outcome is what one run of the simulator measured.
type Outcome struct {
	// Metrics has the objective and every constrained metric. Others are stored too.
	Metrics map[string]float64
	// StandardErrors is optional. A value above 0 makes its metric noisy.
	StandardErrors map[string]float64
}

// ErrInterrupted marks a run that ended through no fault of the model, as when its machine was
// pre-empted. The cell is run again, up to the study's max_attempts times in all.
var ErrInterrupted = errors.New("the run was interrupted")

// OptimizeOptions say how to drive a study. The zero value runs one simulation at a time.
type OptimizeOptions struct {
	// Jobs is the most simulations at a time. Default 1.
	Jobs int
	// Asynchronous asks for a new cell whenever a job is free. That keeps every job busy, but the
	// path of the search then depends on timing. By default it goes round by round, in batches of
	// the study's batch size, and takes the same path with any number of jobs.
	Asynchronous bool
	// Worker names this caller to the server. A caller that was killed and comes back under the
	// same name takes up its cells at once, not a minute later when their leases run out. Callers
	// that run at the same time need different names. Default: a new name.
	Worker string
	// Progress gets the answer so far after each round, or when asynchronous whenever results
	// have been stored. It is called from the goroutine that called Optimize.
	Progress func(*leadlinev1.Result)
}

// An UnreportedError holds results that Optimize could not store before it had to return. Pass
// them to ReportObservations when the server is back; doing so twice does no harm.
type UnreportedError struct {
	// Observations are the finished runs.
	Observations []*leadlinev1.Observation
	// Err is why Optimize stopped.
	Err error
}

func (e *UnreportedError) Error() string { return e.Err.Error() }

func (e *UnreportedError) Unwrap() error { return e.Err }

// Optimize creates the study, or resumes it if it exists, and simulates cells until the search
// is finished. The result's state says why it is. Many callers may work on one study.
//
// Each result is stored as soon as its run ends, and an outage of the server is waited out for as
// long as ctx allows. When ctx is cancelled, Optimize waits for the running simulations, stores
// those that finish nonetheless, and gives the other cells back. What it cannot store then it
// returns in an [*UnreportedError].
//
// A simulator that is broken spoils no study. After 8 cells have failed in a row, or the last one
// of the search, Optimize runs a cell that worked before. If that fails too, or there is none, it
// returns the simulator's error and those failures set no cell aside.
func (c *Client) Optimize(ctx context.Context, study *leadlinev1.Study, simulate Simulator, options OptimizeOptions) (*leadlinev1.Result, error) {
	if options.Jobs < 0 {
		return nil, fmt.Errorf("the number of jobs is %d, below 0", options.Jobs)
	}
	if simulate == nil {
		return nil, errors.New("the simulator is nil")
	}
	created, err := c.CreateStudy(ctx, &leadlinev1.CreateStudyRequest{Study: study})
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	if options.Worker == "" {
		options.Worker = "go-" + uuid.NewString()
	} else if _, err := drive.Release(ctx, c, created.GetStudy().GetName(), "its worker was restarted",
		func(worker string) bool { return worker == options.Worker }); err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}

	result, err := drive.Run(ctx, c, created.GetStudy(), drive.Each(simulate.run), drive.Options{
		Worker:       options.Worker,
		Jobs:         max(options.Jobs, 1),
		Asynchronous: options.Asynchronous,
		Hooks:        drive.Hooks{Progress: options.Progress},
	})
	if unreported, ok := errors.AsType[*drive.UnreportedError](err); ok {
		return nil, &UnreportedError{Observations: unreported.Observations, Err: err}
	}
	return result, err
}

func (simulate Simulator) run(ctx context.Context, candidate *leadlinev1.Candidate) (outcome drive.Outcome) {
	outcome.Candidate = candidate
	// A panic in this goroutine would end the program, and the other simulations with it.
	defer func() {
		if value := recover(); value != nil {
			outcome.Err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
		}
	}()
	measured, err := simulate(ctx, maps.Clone(candidate.GetParameters()))
	outcome.Metrics, outcome.StandardErrors, outcome.Err = maps.Clone(measured.Metrics), maps.Clone(measured.StandardErrors), err
	if errors.Is(err, ErrInterrupted) {
		outcome.Fault = drive.Interrupted
	}
	return outcome
}
