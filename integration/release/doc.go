// Package release holds what each release promised, and tests that it still holds. Its folder in
// testdata has the examples of its manual, and the images of its protos and its Go API, which
// "make check-release" compares with today's. None of these is edited to make a check pass.
package release
