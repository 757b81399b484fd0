package fits

import (
	"runtime"
	"syscall"
)

// niceness gives a thread about a third of the weight of the others. Much less would starve fits
// on a machine that is full of simulations.
const niceness = 5

// atLowPriority runs work on a thread of its own, which the kernel sets aside when another wakes.
// A thread cannot raise its priority again, so it stays locked and ends with the goroutine.
func atLowPriority(work func() error) (err error) {
	panicked := make(chan any)
	go func() {
		defer func() { panicked <- recover() }()
		runtime.LockOSThread()
		// On Linux a priority belongs to a thread, and the system call reports 20 minus its nice
		// value. Where it is refused, the work runs as it is.
		if priority, err := syscall.Getpriority(syscall.PRIO_PROCESS, syscall.Gettid()); err == nil {
			_ = syscall.Setpriority(syscall.PRIO_PROCESS, syscall.Gettid(), 20-priority+niceness)
		}
		err = work()
	}()
	if p := <-panicked; p != nil {
		panic(p)
	}
	return err
}
