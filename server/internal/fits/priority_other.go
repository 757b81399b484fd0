//go:build !linux

package fits

// atLowPriority just runs work: here the standard library cannot set the priority of one thread.
func atLowPriority(work func() error) error { return work() }
