// Package futures holds the tests and benchmarks of whole searches whose simulator returns series.
package futures
