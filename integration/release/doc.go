// Package release holds what version 0.1.0 promised, and tests that it still holds: the examples of
// its code and its manual, and in testdata the images of its protos and its Go API, which
// "make check-release" compares with today's. None of these is edited to make a check pass.
package release
