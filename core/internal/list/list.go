// Package list has the operations on slices that the standard library lacks.
package list

import "slices"

// Map returns f of each item.
func Map[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

// Filter returns the items to keep, in a new slice.
func Filter[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// Pick returns the items at some indices.
func Pick[T any](items []T, indices []int) []T {
	return Map(indices, func(i int) T { return items[i] })
}

// Head returns the first n items, or all if there are no more.
func Head[T any](items []T, n int) []T { return items[:min(n, len(items))] }

// Thin keeps at most n items: the first n/2, and an even sample of the rest.
func Thin[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	kept, rest := slices.Clone(items[:n/2]), items[n/2:]
	for i := range n - n/2 {
		kept = append(kept, rest[i*len(rest)/(n-n/2)])
	}
	return kept
}
