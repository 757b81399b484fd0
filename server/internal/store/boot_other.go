//go:build !darwin

package store

import (
	"os"
	"strings"
)

// bootID differs for each start of each Linux machine, and is "" elsewhere.
func bootID() string {
	id, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	return strings.TrimSpace(string(id))
}
