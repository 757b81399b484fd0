package fits_test

import (
	"context"
	"syscall"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

func TestOnlyFitsLosePriority(t *testing.T) {
	nice := func() int {
		priority, _ := syscall.Getpriority(syscall.PRIO_PROCESS, syscall.Gettid())
		return 20 - priority
	}
	r, before := rig.New(t, rig.Grid), nice()
	r.FavorShortCalls()
	r.Fit = func(*core.Search, context.Context, core.History) (*core.Belief, error) {
		rig.Want(t, "the fit's nice value", nice(), min(before+5, 19))
		panic("it must reach the caller")
	}
	rig.Want(t, "the code", status.Code(<-getResults(t.Context(), r, 1)), codes.Internal)
	rig.Want(t, "the caller's nice value", nice(), before)
}
