//go:build !unix

package cli

// hidePasswords does nothing: Windows shows a command line only to its user and to administrators.
func hidePasswords() {}
