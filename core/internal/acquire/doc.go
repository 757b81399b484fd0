// Package acquire scores how much one more simulation is worth. Everything is written for
// maximizing, and every score is a logarithm, because the scores themselves underflow.
package acquire
