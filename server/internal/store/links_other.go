//go:build !unix

package store

import "io/fs"

func hardLinked(fs.FileInfo) bool { return false }
