// Package core finds the best safe cell of an expensive simulator from few simulations.
//
// [New] checks a [Problem] and a [Strategy] and returns a [Search]. [Search.Fit] turns the
// observations so far into a [Belief], which suggests the next batch and gives the result.
//
// The package is pure: it has no files, network, clock or global randomness, and the same input
// and seed give the same output on any number of threads. A Search and a Belief are safe for
// concurrent use. The mathematics is in docs/method.md.
package core
