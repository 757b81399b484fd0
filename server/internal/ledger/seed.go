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
		return first.GetSeed(), err
	}
	digest := sha256.Sum256(binary.BigEndian.AppendUint64(nil, uint64(t.Settings.Study.GetStrategy().GetSeed())))
	// Some simulators take a seed of 0 to mean the clock.
	return 1 + int32(binary.BigEndian.Uint32(digest[:])%math.MaxInt32), nil
}

// replicateSeed returns the seed of a noisy study's replicate, by the number of its candidate. The
// stride is odd, so no two get the same, and long, for simulators that add 1 for each future.
func replicateSeed(studySeed int32, candidate int64) int32 {
	const stride = 1_327_217_885 // 2^31 over the golden ratio
	return int32((int64(studySeed) + stride*candidate) & math.MaxInt32)
}
