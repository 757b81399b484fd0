// Package integration holds the black-box tests: they drive the built leadline binary and the
// clients over real sockets, as users do.
package integration
