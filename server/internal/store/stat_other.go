//go:build !unix

package store

import "io/fs"

func hardLinked(fs.FileInfo) bool { return false }

func device(fs.FileInfo) any { return 0 }
