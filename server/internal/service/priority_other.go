//go:build !linux

package service

// atLowPriority just runs work: here the standard library cannot set the priority of one thread.
func atLowPriority(work func() error) error { return work() }
