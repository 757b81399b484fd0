package leadline

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A Simulator runs the model at one cell. It gets the numeric parameters, and reads the rest from
// ctx with [Seed], [Labels], [Iterations] and [FirstIteration]. It should return soon after ctx is
// cancelled.
//
// An error, a panic, or a needed metric that is missing or not finite means that the model fails
// at this cell, which is set aside. An error that wraps [ErrInterrupted] asks for another run.
type Simulator func(ctx context.Context, parameters map[string]float64) (Outcome, error)

// An Outcome is what one run of the simulator measured.
type Outcome struct {
	// Metrics has those of the objective, the constraints and the trade-off. Others are stored too.
	Metrics map[string]float64
	// StandardErrors is optional. A value above 0 makes its metric noisy.
	StandardErrors map[string]float64
	// Series takes the place of Metrics in a study with statistics, whose formulas know each by its name.
	Series map[string]Series
}

// ErrInterrupted marks a run that ended through no fault of the model, as when its machine was
// pre-empted. The cell is run again, up to the study's max_attempts times in all.
var ErrInterrupted = errors.New("the run was interrupted")

// ErrSimulatorChanged matches the error of [Client.Optimize] when the simulator no longer gives the
// study's stored results. Start a study with another name, or set KeepResults.
var ErrSimulatorChanged = drive.ErrChanged

// A call is what a Simulator's context holds.
type call struct {
	candidate *leadlinev1.Candidate
	*reads
}

// reads says what a Simulator has asked for in any run of a search.
type reads struct{ readLabels, readIterations atomic.Bool }

type callKey struct{}

func callOf(ctx context.Context) *call {
	if c, ok := ctx.Value(callKey{}).(*call); ok {
		return c
	}
	return &call{reads: &reads{}}
}

// Seed returns the seed for the run whose context a [Simulator] was given, and 0 for any other
// context. It is the same for every cell, so that all meet the same futures; only the later
// replicates of a noisy study get others. With statistics, each block of futures has its own.
func Seed(ctx context.Context) int32 { return callOf(ctx).candidate.GetSeed() }

// Labels returns the label of each labelled parameter, for the run whose context a [Simulator] was
// given. In a study with labels, a Simulator that returns metrics and has never called it ends the search.
func Labels(ctx context.Context) map[string]string {
	c := callOf(ctx)
	c.readLabels.Store(true)
	return maps.Clone(c.candidate.GetLabels())
}

// Iterations returns how many futures to run, and 0 unless the study has
// iterations. If it has, a [Simulator] that returns metrics and has never called this ends the search.
func Iterations(ctx context.Context) int {
	c := callOf(ctx)
	c.readIterations.Store(true)
	return int(c.candidate.GetIterations())
}

// unread returns an error if the Simulator cannot have run what it was asked to.
func (c *call) unread() error {
	switch {
	case len(c.candidate.GetLabels()) > 0 && !c.readLabels.Load():
		return errors.New("the study has labels, but the simulator does not call leadline.Labels, so its result was not stored")
	case c.candidate.GetIterations() > 0 && c.candidate.GetFirstIteration() == 0 && !c.readIterations.Load():
		return errors.New("the study has iterations, but the simulator does not call leadline.Iterations, so its result was not stored")
	}
	return nil
}

// runner returns the Runner of one search.
func (simulate Simulator) runner() drive.Runner {
	seen := &reads{}
	return drive.Each(func(ctx context.Context, candidate *leadlinev1.Candidate) drive.Outcome {
		return simulate.run(ctx, &call{candidate, seen})
	})
}

func (simulate Simulator) run(ctx context.Context, c *call) (outcome drive.Outcome) {
	outcome.Candidate = c.candidate
	// A panic in this goroutine would end the program, and the other simulations with it.
	defer func() {
		if value := recover(); value != nil {
			outcome.Err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
		}
	}()
	measured, err := simulate(context.WithValue(ctx, callKey{}, c), maps.Clone(c.candidate.GetParameters()))
	outcome.Metrics, outcome.StandardErrors, outcome.Err = maps.Clone(measured.Metrics), maps.Clone(measured.StandardErrors), err
	if err == nil {
		outcome.Series, outcome.Err = seriesMessages(measured.Series)
	}
	switch unread := c.unread(); {
	case errors.Is(err, ErrInterrupted):
		outcome.Fault = drive.Interrupted
	case err == nil && unread != nil:
		outcome.Err, outcome.Fault = unread, drive.Fatal
	}
	return outcome
}

// fingerprint returns what can be seen of a function: which it is, and the program that it is in.
func (simulate Simulator) fingerprint() map[string]string {
	name := runtime.FuncForPC(reflect.ValueOf(simulate).Pointer()).Name()
	return map[string]string{"the function": fmt.Sprintf("%.16x", sha256.Sum256([]byte(name))), "the program": programDigest()}
}

// programDigest is empty for a program that cannot read itself.
var programDigest = sync.OnceValue(func() string {
	path, err := os.Executable()
	if err != nil {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return ""
	}
	return fmt.Sprintf("%.16x", hash.Sum(nil))
})
