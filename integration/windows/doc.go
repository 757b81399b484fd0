// Package windows holds the black-box tests of the Windows build. On Windows, go test runs them.
// On Linux, "make test-windows" runs them under Wine.
package windows
