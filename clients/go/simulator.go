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

	"github.com/leadline-opt/leadline/clients/internal/drive"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A Simulator runs the model at one cell. It should draw its random numbers from [Seed], and return
// soon after ctx is cancelled.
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

// ErrSimulatorChanged matches the error of [Client.Optimize] when the simulator no longer gives the
// study's stored results. Start a study with another name, or set KeepResults.
var ErrSimulatorChanged = drive.ErrChanged

type candidateKey struct{}

// candidateOf returns the candidate that a Simulator's context is for, or nil.
func candidateOf(ctx context.Context) *leadlinev1.Candidate {
	candidate, _ := ctx.Value(candidateKey{}).(*leadlinev1.Candidate)
	return candidate
}

// Seed returns the seed for the run whose context a [Simulator] was given, and 0 for any other
// context. It is the same for every cell, so that all meet the same futures; only the later
// replicates of a noisy study get others.
func Seed(ctx context.Context) int32 { return candidateOf(ctx).GetSeed() }

func (simulate Simulator) run(ctx context.Context, candidate *leadlinev1.Candidate) (outcome drive.Outcome) {
	outcome.Candidate = candidate
	// A panic in this goroutine would end the program, and the other simulations with it.
	defer func() {
		if value := recover(); value != nil {
			outcome.Err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
		}
	}()
	measured, err := simulate(context.WithValue(ctx, candidateKey{}, candidate), maps.Clone(candidate.GetParameters()))
	outcome.Metrics, outcome.StandardErrors, outcome.Err = maps.Clone(measured.Metrics), maps.Clone(measured.StandardErrors), err
	if errors.Is(err, ErrInterrupted) {
		outcome.Fault = drive.Interrupted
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
