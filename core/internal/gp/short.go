package gp

import (
	"math"

	"github.com/leadline-opt/leadline/core/internal/lanes"
)

// A Shortfall describes the sampling error of a value that rests on the first n of N futures.
type Shortfall struct {
	// Share is 1/n - 1/N, and so 0 for a full run.
	Share float64
	// Amplitude is the error's relative size at this value.
	Amplitude float64
	// Covariances, where the error has been measured, take the place of both. They are those with the error
	// of each value of the data, by its Index. The data must then have a Known, which may be all 0.
	Covariances []float64
	Index       int
}

// A samplingError is a second process, by which a short run differs from the full one. Neighbouring
// cells meet the same futures, so it is smooth but for a rough remainder. Between runs of n and m
// futures its covariance is proportional to 1/max(n, m) - 1/N.
type samplingError struct {
	variance float64 // of one future, as a share of the process variance
	rate     float64 // by which distances are multiplied
	rough    float64 // the share that belongs to a single cell
	// common is the share that runs of different lengths have in common. It is under 1 where a short
	// run is biased, or draws other futures than the first ones.
	common float64
}

func (d Data) measured() bool { return d.Short[0].Covariances != nil }

func (m *Model) addMeasuredError(rows []lanes.Row, first int) {
	for l, b := range m.data.Short[first:min(first+lanes.Width, m.n)] {
		for i, a := range m.data.Short[:len(rows)] {
			if a.Covariances != nil && b.Covariances != nil {
				rows[i][l] += b.Covariances[a.Index] / m.Variance
			}
		}
	}
}

func (s *Settings) drawSamplingError(next func() float64) {
	rough := minorShare * drawShare(next)
	s.sampling = samplingError{
		variance: drawShare(next), rate: math.Exp(lengthSpread * next()),
		rough: rough / (1 + rough), common: 1 / (1 + minorShare*drawShare(next)),
	}
}

// addSamplingError adds its covariances to rows, the data's with their tile that starts at first.
func (m *Model) addSamplingError(rows, tile []lanes.Row, first int) {
	if m.data.Short == nil {
		return
	}
	if m.data.measured() {
		m.addMeasuredError(rows, first)
		return
	}
	e := m.sampling
	alike, release := lanes.Borrow(len(rows))
	defer release()
	m.distances(alike, m.embedded, tile, lanes.Euclidean)
	for i := range alike {
		for l := range alike[i] {
			alike[i][l] *= e.rate
		}
	}
	lanes.Decay(alike, 0, 0, e.rough/(1-e.rough))
	others := m.data.Short[first:min(first+lanes.Width, m.n)]
	for i, a := range m.data.Short[:len(rows)] {
		size := e.variance * (1 - e.rough) * a.Amplitude
		for l := 0; l < len(others) && a.Share > 0; l++ {
			share := a.Share
			if b := others[l].Share; b != share {
				share = e.common * min(share, b)
			}
			rows[i][l] += size * share * others[l].Amplitude * alike[i][l]
		}
	}
}
