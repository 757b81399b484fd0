package runner

import (
	"os"
	"slices"
)

// A run that waits in a scheduler's queue reads its files when it starts, by which time they may
// have been edited. These files in its folder let a driver tell, even one that was away.
const (
	submittedFile = "submitted" // holds the id of the simulator at that time
	StartedFile   = "started"   // written by the job
	editedFile    = "edited"    // holds the id of the simulator that it ran instead
)

// MarkSubmitted notes that the run is about to join a queue.
func (r Run) MarkSubmitted() error {
	if r.sources == nil {
		return nil
	}
	return os.WriteFile(r.Path(submittedFile), []byte(partsID(r.sources.Parts())), 0o666)
}

// OfAnotherSimulator reports whether the run was submitted with another command, or other files.
func (r Run) OfAnotherSimulator() bool {
	id, err := os.ReadFile(r.Path(submittedFile))
	return err == nil && r.sources != nil && string(id) != partsID(r.sources.Parts())
}

// Unchecked reports whether the run started after an edit that the server has not allowed.
func (r Run) Unchecked() bool {
	if r.sources == nil {
		return false
	}
	id, err := os.ReadFile(r.Path(editedFile))
	if err != nil {
		if !r.OfAnotherSimulator() || !r.editedInQueue() {
			return false
		}
		// This keeps the result out even if the edit is undone. Without it the times are asked again.
		id = []byte(partsID(r.sources.Parts()))
		_ = os.WriteFile(r.Path(editedFile), id, 0o666)
	}
	r.sources.mu.Lock()
	defer r.sources.mu.Unlock()
	return string(id) != r.sources.allowed
}

func (r Run) editedInQueue() bool {
	submitted, err := os.Stat(r.Path(submittedFile))
	if err != nil {
		return false
	}
	started, err := os.Stat(r.Path(StartedFile))
	return err == nil && slices.ContainsFunc(r.sources.snapshot(), func(file source) bool {
		return !file.output && file.modified.After(submitted.ModTime()) && file.modified.Before(started.ModTime())
	})
}
