//go:build unix

package questions

import (
	"syscall"
	"time"
)

// processorTime returns what this process has used, which other programs hardly change.
func processorTime() time.Duration {
	var usage syscall.Rusage
	must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
