package emulate

import (
	"maps"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/gp"
)

// CostOf returns the cost, in full runs, of a run with such a Short.
func (f *Fit) CostOf(short int) float64 {
	if short == 0 {
		return 1
	}
	return float64(short) / float64(f.Full)
}

// Shortfall describes the sampling error of a run that gave a value from short of full futures.
func (e *Emulator) Shortfall(short, full int, value float64) gp.Shortfall {
	if short == 0 {
		return gp.Shortfall{}
	}
	s := gp.Shortfall{Share: 1/float64(short) - 1/float64(full), Amplitude: 1}
	if e.Objective { // Its error is about even in its own units, and the scale shrinks poor values.
		s.Amplitude = min(e.Warp.Unit(e.Records[0].Means[e.Name])/e.Warp.Unit(value), 1)
	}
	return s
}

// LengthIgnored reports whether some cells were run at two lengths, and all gave the very same
// metrics at both, beyond what a quota or a collapse would explain.
func (f *Fit) LengthIgnored() bool {
	first, pairs := map[string]*Record{}, 0
	for _, r := range f.Evidence {
		other := first[r.Cell.Key()]
		switch {
		case other == nil:
			first[r.Cell.Key()] = r
		case maps.Equal(other.Means, r.Means):
			if pairs++; f.distinctive(r) {
				pairs = identicalPairs
			}
		default:
			return false
		}
	}
	return pairs >= identicalPairs
}

// distinctive reports whether each of a record's metrics has a value that is not 0, and its objective
// one that no other cell has.
func (f *Fit) distinctive(r *Record) bool {
	if len(f.Emulators) == 0 || slices.ContainsFunc(f.Emulators, func(e *Emulator) bool { return r.Means[e.Name] == 0 }) {
		return false
	}
	objective := f.Emulators[0].Name
	return !slices.ContainsFunc(f.Evidence, func(other *Record) bool {
		return other.Means[objective] == r.Means[objective] && !slices.Equal(other.Cell, r.Cell)
	})
}
