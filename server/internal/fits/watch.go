package fits

import (
	"context"
	"time"
)

// pollInterval is how often a wait looks for what this process is not told of: the writes of
// other processes, and leases that run out.
const pollInterval = time.Second

// WaitForChange returns the study's version as soon as it differs from version.
func (e *Entry) WaitForChange(ctx context.Context, version string) (string, error) {
	for {
		changed := e.NextChange()
		v, err := e.View(ctx)
		if err != nil {
			return "", err
		}
		if current := v.Version(); current != version {
			return current, nil
		}
		select {
		case <-changed:
		case <-time.After(pollInterval):
		case <-ctx.Done():
			return "", ctx.Err()
		case <-e.cache.running.Done():
			return "", errStopping
		}
	}
}
