package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Go lets garbage grow as large as what is in use before it collects. Where much is in use it is
// series, which hold no pointers and so cost a collection next to nothing. Garbage is then kept to
// usualGarbage, or to leastGarbagePercent of the heap if that is more.
const (
	usualGarbage        = 128 << 20
	leastGarbagePercent = 10
)

// limitGarbage sets the collector's pace after each collection, unless the user has set it.
func limitGarbage() {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(garbagePercent(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*int), func(struct{}) { limitGarbage() }, struct{}{})
}

func garbagePercent(liveBytes uint64) int {
	return int(max(100*usualGarbage/max(liveBytes, usualGarbage), leastGarbagePercent))
}
