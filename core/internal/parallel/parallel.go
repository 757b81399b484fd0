// Package parallel spreads independent steps over the processors.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// helpers holds a token for each goroutine that works beside a caller of For. All loops share the
// processors that the program started with, so a server that runs several can keep threads free
// for its short calls by raising GOMAXPROCS.
var helpers = make(chan struct{}, runtime.GOMAXPROCS(0)-1)

// For calls step(i) for each i below n, and stops early if ctx ends. Each step must write only to
// its own results, which makes the outcome independent of the number of threads. A panic in a
// step is raised again in the caller, where it can be recovered.
func For(ctx context.Context, n int, step func(i int)) error {
	var (
		next     atomic.Int64
		panicked atomic.Pointer[any]
		group    sync.WaitGroup
	)
	work := func(beforeStep func()) {
		for i := next.Add(1) - 1; i < int64(n) && ctx.Err() == nil; i = next.Add(1) - 1 {
			beforeStep()
			step(int(i))
		}
	}
	help := func() {
		defer func() {
			<-helpers
			if r := recover(); r != nil {
				panicked.Store(&r)
			}
		}()
		work(func() {})
	}
	wanted := min(n, runtime.GOMAXPROCS(0)) - 1
	work(func() {
		for ; wanted > 0 && next.Load() < int64(n); wanted-- {
			select {
			case helpers <- struct{}{}:
				group.Go(help)
			default:
				return
			}
		}
	})
	group.Wait()
	if r := panicked.Load(); r != nil {
		panic(*r)
	}
	return ctx.Err()
}

// Chunks applies f to the items a few at a time, on all threads. f returns one result for each.
func Chunks[T, U any](ctx context.Context, items []T, f func([]T) []U) ([]U, error) {
	const size = 32 // one tile of the emulators
	results := make([]U, len(items))
	err := For(ctx, (len(items)+size-1)/size, func(c int) {
		copy(results[c*size:], f(items[c*size:min((c+1)*size, len(items))]))
	})
	return results, err
}
