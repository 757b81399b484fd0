//go:build unix

package store

import (
	"io/fs"
	"syscall"
)

// hardLinked reports whether the file has more than one name.
func hardLinked(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && stat.Nlink > 1
}

// device tells mounts of a network file system apart.
func device(info fs.FileInfo) any {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return stat.Dev // Its type depends on the system.
	}
	return 0
}
