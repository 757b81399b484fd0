package parallel

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func TestForTakesEachStepOnceEvenWhenNested(t *testing.T) {
	for _, n := range []int{0, 1, 40} {
		counts, errs := make([]atomic.Int32, n*n), make([]error, n)
		err := For(t.Context(), n, func(i int) { errs[i] = For(t.Context(), n, func(j int) { counts[i*n+j].Add(1) }) })
		if err := errors.Join(append(errs, err)...); err != nil {
			t.Fatal(err)
		}
		for i := range counts {
			if got := counts[i].Load(); got != 1 {
				t.Fatalf("step %d of %d was taken %d times", i, n*n, got)
			}
		}
	}
	if len(helpers) != 0 {
		t.Errorf("%d processors were not given back", len(helpers))
	}
}

func TestForStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var steps atomic.Int64
	err := For(ctx, 100_000, func(int) { cancel(); steps.Add(1) })
	if !errors.Is(err, context.Canceled) || steps.Load() > int64(runtime.GOMAXPROCS(0)) {
		t.Errorf("%d steps, and the error %v", steps.Load(), err)
	}
}

func TestAPanicOnAnotherThreadReachesTheCaller(t *testing.T) {
	if cap(helpers) == 0 {
		t.Skip("there is only one processor")
	}
	defer func() {
		if got := recover(); got != "broken" {
			t.Errorf("recovered %v", got)
		}
	}()
	// The caller takes step 0 before it starts any helper, and stays there until one has step 1.
	started := make(chan struct{})
	t.Error("no panic, and the error", For(t.Context(), 2, func(i int) {
		if i == 1 {
			close(started)
			panic("broken")
		}
		<-started
	}))
}

func TestChunksKeepTheOrder(t *testing.T) {
	for _, n := range []int{0, 31, 32, 33, 100} {
		items := make([]int, n)
		for i := range items {
			items[i] = i + 1
		}
		if got, err := Chunks(t.Context(), items, slices.Clone); err != nil || !slices.Equal(got, items) {
			t.Errorf("%d items give %v, %v", n, got, err)
		}
	}
}

func TestLazyComputesOnce(t *testing.T) {
	lazy := NewLazy[int32]()
	var calls atomic.Int32
	var users sync.WaitGroup
	for range 8 {
		users.Go(func() {
			if got, err := lazy.Get(t.Context(), func(context.Context) (int32, error) { return calls.Add(1), nil }); got != 1 || err != nil {
				t.Errorf("got %d, %v", got, err)
			}
		})
	}
	users.Wait()
}

func TestLazyForgetsWhatFailedOrWasCutShort(t *testing.T) {
	lazy, broken := NewLazy[string](), errors.New("broken")
	if _, err := lazy.Get(t.Context(), func(context.Context) (string, error) { return "failed", broken }); !errors.Is(err, broken) {
		t.Errorf("a failure gives %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := lazy.Get(ctx, func(context.Context) (string, error) {
		cancel()
		if _, err := lazy.Get(ctx, nil); !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled user that waits gets %v", err)
		}
		return "half", nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled user gets %v", err)
	}
	if got, err := lazy.Get(t.Context(), func(context.Context) (string, error) { return "whole", nil }); got != "whole" || err != nil {
		t.Errorf("the next user gets %q, %v", got, err)
	}
}
