package ledger

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
)

// StudySeed returns the seed that the study's cells share. It is that of the first candidate, so
// that no update can give later cells other futures.
func (t *Transaction) StudySeed() (int32, error) {
	for first, err := range t.Candidates(t.Study, 0) {
		return shiftSeed(first.GetSeed(), -max(first.GetFirstIteration()-1, 0)), err
	}
	digest := sha256.Sum256(binary.BigEndian.AppendUint64(nil, uint64(t.Settings.Study.GetStrategy().GetSeed())))
	// Some simulators take a seed of 0 to mean the clock.
	return 1 + int32(binary.BigEndian.Uint32(digest[:])%math.MaxInt32), nil
}

const stride = 1_327_217_885 // 2^31 over the golden ratio

// BlockSeed returns the seed of the block that begins at a future. Like those of replicates, the
// seeds of blocks differ and lie far apart. That of the first is the study's.
func BlockSeed(studySeed, first int32) int32 { return shiftSeed(studySeed, max(first-1, 0)) }

// shiftSeed moves a seed by some strides within 1 to 2^31 - 1, which is a prime.
func shiftSeed(seed, strides int32) int32 {
	if strides == 0 {
		return seed
	}
	return 1 + int32(((int64(seed)-1+stride*int64(strides))%math.MaxInt32+math.MaxInt32)%math.MaxInt32)
}

// replicateSeed returns the seed of a noisy study's replicate, by the number of its candidate. The
// stride is odd, so no two get the same, and long, for simulators that add 1 for each future.
func replicateSeed(studySeed int32, candidate int64) int32 {
	return int32((int64(studySeed) + stride*candidate) & math.MaxInt32)
}
