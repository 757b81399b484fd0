// Package parallel spreads independent steps over the processors.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls step(i) for each i below n, and stops early if ctx ends. Each step must write only to
// its own results, which makes the outcome independent of the number of threads. A panic in a
// step is raised again in the caller, where it can be recovered.
func For(ctx context.Context, n int, step func(i int)) error {
	var (
		next     atomic.Int64
		panicked atomic.Pointer[any]
		group    sync.WaitGroup
	)
	work := func() {
		for i := next.Add(1) - 1; i < int64(n) && ctx.Err() == nil; i = next.Add(1) - 1 {
			step(int(i))
		}
	}
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		group.Go(func() {
			defer func() {
				if r := recover(); r != nil {
					panicked.Store(&r)
				}
			}()
			work()
		})
	}
	work()
	group.Wait()
	if r := panicked.Load(); r != nil {
		panic(*r)
	}
	return ctx.Err()
}
