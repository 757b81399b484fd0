package drive

import (
	"context"
	"errors"
	"maps"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/link"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const controlPrefix = "control-"

// IsControl reports whether a run is a control, whose result is never reported as an observation.
func IsControl(candidate *leadlinev1.Candidate) bool {
	return strings.HasPrefix(candidate.GetId(), controlPrefix)
}

// ErrChanged matches the error of a loop whose simulator no longer gives the stored results.
var ErrChanged = errors.New("the simulator has changed")

type changedError string

func (e changedError) Error() string { return string(e) }

func (changedError) Is(target error) bool { return target == ErrChanged }

// A BrokenError stops a loop whose simulator has not been seen to work, or no longer does.
type BrokenError struct {
	Reason string
	Err    error // the simulator's last
}

func (e *BrokenError) Error() string { return e.Reason + ": " + e.Err.Error() }

func (e *BrokenError) Unwrap() error { return e.Err }

// unchecked reports whether the simulator is not one that the server has allowed.
func (l *loop) unchecked() bool {
	return l.Fingerprint != nil && !maps.Equal(l.Fingerprint(), l.allowed)
}

func (l *loop) checkRequest(parts map[string]string) *leadlinev1.CheckSimulatorRequest {
	return &leadlinev1.CheckSimulatorRequest{
		Study: l.study.GetName(), Worker: l.Worker, Simulator: &leadlinev1.Simulator{Parts: parts},
	}
}

// confirmSimulator finds out whether another worker's simulator has taken this one's place.
func (l *loop) confirmSimulator(ctx context.Context) error {
	if l.allowed == nil {
		return nil
	}
	reply, err := l.service.CheckSimulator(ctx, l.checkRequest(l.allowed), link.Persist)
	if reply.GetVerdict() != leadlinev1.Verdict_VERDICT_GO_ON {
		l.allowed = nil
	}
	return err
}

// checkSimulator does what the server asks until it allows the simulator. Nothing is running.
func (l *loop) checkSimulator(ctx context.Context) error {
	var control *Outcome
	var parts map[string]string
	said := ""
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		if now := l.Fingerprint(); !maps.Equal(now, parts) {
			parts, control = now, nil // After an edit, it is open which version the control ran.
		}
		request := l.checkRequest(parts)
		request.Force, request.KeepResults = l.ForceControl, l.KeepResults
		if control != nil {
			request.Control = control.Observation()
		}
		reply, err := l.service.CheckSimulator(ctx, request, link.Persist)
		switch {
		case err != nil:
			return err
		case reply.GetVerdict() != leadlinev1.Verdict_VERDICT_CHANGED:
		case control != nil && control.Err != nil:
			return &BrokenError{Reason: reply.GetMessage(), Err: control.Err}
		default:
			return changedError(reply.GetMessage())
		}
		if message := reply.GetMessage(); l.Checking != nil && message != "" && message != said {
			said = message
			l.Checking(message)
		}

		switch reply.GetVerdict() {
		case leadlinev1.Verdict_VERDICT_GO_ON:
			l.allow(parts)
			return nil
		case leadlinev1.Verdict_VERDICT_RUN_CONTROL:
			outcome, err := l.runControl(ctx, reply.GetControl())
			if err != nil {
				return err
			}
			control = &outcome
		default:
			if err := l.wait(ctx, pause); err != nil {
				return err
			}
		}
	}
}

func (l *loop) allow(parts map[string]string) {
	// What the caller said was about the simulator of that moment, not about later edits.
	l.allowed, l.ForceControl, l.KeepResults = parts, false, false
	if l.Allowed != nil {
		l.Allowed(parts)
	}
}

// runControl gives a control as many runs as any cell would get. Nothing else is running.
func (l *loop) runControl(ctx context.Context, candidate *leadlinev1.Candidate) (Outcome, error) {
	for {
		l.start(ctx, []*leadlinev1.Candidate{candidate})
		outcome := (<-l.outcomes)[0].Checked(l.study)
		l.running--
		if err := ctx.Err(); err != nil {
			return outcome, err
		}
		if outcome.Fault == Fatal {
			return outcome, outcome.Err
		}
		again := outcome.Err != nil && l.mayRepeat(outcome)
		if l.ended(outcome, again); !again {
			return outcome, nil
		}
	}
}
