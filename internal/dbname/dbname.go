// Package dbname tells what the name of a database stands for. The store and the commands must
// agree on it, since a path is shown in errors and a URL may hold a password.
package dbname

import "strings"

// A Kind is what a name stands for.
type Kind int

// The kinds. A Mistyped name looks like a URL or a connection string, but is not one that we open.
const (
	File Kind = iota
	Memory
	Postgres
	Mistyped
)

// KindOf returns the kind of a name. The empty name is a database in memory.
func KindOf(name string) Kind {
	scheme, _, isURL := strings.Cut(name, "://")
	switch {
	case name == "" || name == ":memory:":
		return Memory
	case isURL && (scheme == "postgres" || scheme == "postgresql"):
		return Postgres
	case isURL || strings.Contains(name, "password=") || strings.HasPrefix(name, "postgres:") || strings.HasPrefix(name, "postgresql:"):
		return Mistyped
	}
	return File
}
