// Package random derives independent streams of random numbers from a study's seed, so that one
// use never disturbs another.
package random

import (
	"math/rand/v2"
	"slices"
)

// A Purpose names a stream. Its number is part of the stream, so new ones go last.
type Purpose uint64

// The purposes.
const (
	Design Purpose = iota
	Emulator
	Survey
	Batch
	Chance
	Recommendation
	Knowledge
	Filling
)

// A Source is a family of streams.
type Source struct {
	seed int64
	keys []int
}

// New returns the family of a seed.
func New(seed int64) Source { return Source{seed: seed} }

// With returns another family for every list of keys.
func (s Source) With(keys ...int) Source { return Source{s.seed, slices.Concat(s.keys, keys)} }

// For returns the stream of a purpose and any further numbers.
func (s Source) For(p Purpose, keys ...int) *rand.Rand {
	const odd = 0x9e3779b97f4a7c15 // 2^64 divided by the golden ratio spreads small numbers well
	stream := (uint64(p) + 1) * odd
	for _, key := range slices.Concat(keys, s.keys) {
		stream = (stream>>29 ^ stream + uint64(key)) * odd
	}
	return rand.New(rand.NewPCG(uint64(s.seed)*odd, stream))
}
