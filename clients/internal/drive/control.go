package drive

import (
	"cmp"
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

// unchecked reports whether the server has yet to allow the simulator, as it now is, to go on.
func (l *loop) unchecked() bool { return !maps.Equal(l.Fingerprint(), l.allowed) }

func (l *loop) checkRequest(parts map[string]string) *leadlinev1.CheckSimulatorRequest {
	return &leadlinev1.CheckSimulatorRequest{
		Study: l.study.GetName(), Worker: l.Worker, Simulator: &leadlinev1.Simulator{Parts: parts, Command: l.Command},
	}
}

// confirmSimulator finds out whether another worker's simulator has taken this one's place.
func (l *loop) confirmSimulator(ctx context.Context) error {
	reply, err := l.service.CheckSimulator(ctx, l.checkRequest(l.allowed), link.Persist)
	if reply.GetVerdict() != leadlinev1.Verdict_VERDICT_GO_ON {
		l.allowed = nil
	}
	return err
}

// checkSimulator does what the server asks until it allows the simulator. Nothing is running.
func (l *loop) checkSimulator(ctx context.Context) error {
	var parts map[string]string
	said := ""
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		if now := l.Fingerprint(); !maps.Equal(now, parts) {
			parts, l.controls = now, nil // After an edit, it is open which version the controls ran.
		}
		request := l.checkRequest(parts)
		request.Force, request.KeepResults, request.Starting = l.ForceControl, l.KeepResults, l.starting
		request.Count, request.Controls, l.controls = int32(min(l.Jobs, maxCount)), l.controls, nil
		reply, err := l.service.CheckSimulator(ctx, request, link.Persist)
		switch {
		case err != nil:
			return err
		case reply.GetVerdict() == leadlinev1.Verdict_VERDICT_BROKEN:
			return &BrokenError{Reason: reply.GetMessage(), Err: l.lastError}
		case reply.GetVerdict() == leadlinev1.Verdict_VERDICT_CHANGED:
			return changedError(reply.GetMessage())
		}
		if message := reply.GetMessage(); l.Checking != nil && message != "" && message != said {
			said = message
			l.Checking(message)
		}

		switch reply.GetVerdict() {
		case leadlinev1.Verdict_VERDICT_GO_ON:
			// What the caller said was about the simulator of that moment, not about later edits.
			l.allowed, l.starting, l.ForceControl, l.KeepResults = parts, false, false, false
			if l.Allowed != nil {
				l.Allowed(parts)
			}
			return nil
		case leadlinev1.Verdict_VERDICT_RUN_CONTROL:
			for l.start(ctx, reply.GetControls()); l.running > 0 && err == nil; {
				err = cmp.Or(l.settle(ctx, <-l.outcomes), ctx.Err())
			}
		default:
			err = l.wait(ctx, pause)
		}
		if err != nil {
			return err
		}
	}
}
