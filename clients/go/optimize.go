package leadline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/google/uuid"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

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
	// Check runs stored cells again as controls, as happens anyway when the program has
	// changed. It is for a change that Optimize cannot see, such as one to a file or a flag.
	Check bool
	// KeepResults goes on with the stored results even if a control disagrees with them.
	KeepResults bool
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
// is finished. The result's state says why it is, and its warnings what to know before trusting
// it. They are logged too, as is each distinct error of the simulator. Many callers may work on
// one study.
//
// Each result is stored as soon as its run ends, and an outage of the server is waited out for as
// long as ctx allows. When ctx is cancelled, Optimize waits for the running simulations, stores
// those that finish nonetheless, and gives the other cells back. What it cannot store then it
// returns in an [*UnreportedError].
//
// A simulator that is broken spoils no study. After 8 cells have failed in a row, or the last one
// of the search, Optimize runs a cell that worked before. If that fails too, or there is none, it
// returns the simulator's error and those failures set no cell aside.
//
// If the program or the function is not the one that gave the stored results, Optimize first runs
// a stored cell of each answer again, and returns [ErrSimulatorChanged] if they disagree.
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

	parts := simulate.fingerprint()
	notices := &notices{logger: cmp.Or(c.logger, slog.Default()), study: created.GetStudy()}
	result, err := drive.Run(ctx, c, created.GetStudy(), simulate.runner(), drive.Options{
		Worker:       options.Worker,
		Jobs:         max(options.Jobs, 1),
		Asynchronous: options.Asynchronous,
		Fingerprint:  func() map[string]string { return parts },
		ForceControl: options.Check,
		KeepResults:  options.KeepResults,
		Hooks:        drive.Hooks{Progress: options.Progress, Ended: notices.ended, Checking: notices.checking},
	})
	notices.sumUp(result)
	if unreported, ok := errors.AsType[*drive.UnreportedError](err); ok {
		return nil, &UnreportedError{Observations: unreported.Observations, Err: err}
	}
	return result, err
}
