package runner

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
	"github.com/google/uuid"
)

const (
	workerPrefix = "run@"
	maxHostName  = 64
)

// A Worker is the name under which one driver holds its leases. The driver locks a file of that
// name for as long as it lives, so another on the same machine can tell at once that it has died.
type Worker struct {
	Name string

	machine string // the start of the names of this machine's workers
	dir     string
	lock    *flock.Flock
}

// NewWorker returns a name that no other driver has.
func (j Journal) NewWorker() *Worker {
	host, _ := os.Hostname() // a name without it is still unique
	machine := fmt.Sprintf("%s%.*s:", workerPrefix, maxHostName, host)
	w := &Worker{
		Name:    fmt.Sprintf("%s%d:%.8s", machine, os.Getpid(), uuid.NewString()),
		machine: machine,
		dir:     filepath.Join(j.Dir, ".workers"),
	}
	w.lock = flock.New(w.lockFile(w.Name))
	// Where files cannot be locked, a dead driver's leases just have to run out.
	_ = os.MkdirAll(w.dir, 0o777)
	if locked, _ := w.lock.TryLock(); !locked {
		_ = os.Remove(w.lock.Path())
	}
	return w
}

func (w *Worker) lockFile(name string) string { return filepath.Join(w.dir, folderName(name)) }

// IsOtherDriver says whether a worker's name is that of another driver, alive or not.
func (w *Worker) IsOtherDriver(name string) bool {
	return name != w.Name && strings.HasPrefix(name, workerPrefix)
}

// IsDead says whether a worker is certainly a driver that has died. Locks are not trusted between
// machines, since some cluster file systems keep them local.
func (w *Worker) IsDead(name string) bool {
	if name == w.Name || !strings.HasPrefix(name, w.machine) {
		return false
	}
	lock := flock.New(w.lockFile(name), flock.SetFlag(os.O_RDWR))
	defer lock.Close()
	locked, _ := lock.TryLock()
	return locked
}

// Close gives up the name. The lock file stays if the worker may still hold leases.
func (w *Worker) Close(mayHoldLeases bool) {
	_ = w.lock.Close()
	if !mayHoldLeases {
		_ = os.Remove(w.lock.Path()) // one that stays behind is empty and harmless
	}
}
