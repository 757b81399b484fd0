package runner

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
)

// roomNeeded is what a run's folder must still take. Less, and its output may have been cut short.
const roomNeeded = 64 << 10

// checkRoom returns an error if the run's folder takes no more. A command that cannot write its output
// fails in ways of its own, and would get the blame.
func (r Run) checkRoom() error {
	probe, err := os.CreateTemp(r.Dir, ".room")
	if err == nil {
		defer os.Remove(probe.Name())
		filling := make([]byte, roomNeeded)
		_, _ = rand.Read(filling) // Some file systems store zeros in no room at all.
		_, err = probe.Write(filling)
		err = errors.Join(err, probe.Close()) // A network's file system may complain only now.
	}
	if err == nil || errors.Is(err, os.ErrNotExist) { // The command may have removed its own folder.
		return nil
	}
	return fmt.Errorf("the disk that holds %s is full, or cannot be written: %w\nMake room there, or name another folder with --runs-dir", r.Dir, err)
}
