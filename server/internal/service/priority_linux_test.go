package service

import (
	"context"
	"syscall"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/core"
)

func TestOnlyFitsLosePriority(t *testing.T) {
	nice := func() int {
		priority, _ := syscall.Getpriority(syscall.PRIO_PROCESS, syscall.Gettid())
		return 20 - priority
	}
	r, before := newRig(t, grid), nice()
	r.FavorShortCalls()
	r.fit = func(*core.Search, context.Context, core.History) (*core.Belief, error) {
		want(t, "the fit's nice value", nice(), min(before+niceness, 19))
		panic("it must reach the caller")
	}
	want(t, "the code", status.Code(<-r.getResults(t.Context(), 1)), codes.Internal)
	want(t, "the caller's nice value", nice(), before)
}
