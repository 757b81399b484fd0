package store

import (
	"fmt"
	"os"
)

// lockReach names the processes that are sure to see this one's lock on a file: those on the same
// running system, which may be in other containers, that come through the same mount.
func lockReach(path string) (string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	system := bootID()
	if system == "" {
		system, err = os.Hostname()
	}
	return fmt.Sprintf("%s/%d", system, device(info)), err
}
