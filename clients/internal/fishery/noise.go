package fishery

import (
	"math"
	"math/rand/v2"
)

// Noise is a log-normal factor with mean 1 whose logarithm is an AR(1) process.
type Noise struct {
	// SD is the standard deviation of the logarithm.
	SD float64
	// Autocorrelation is the correlation of one year's logarithm with the next.
	Autocorrelation float64
}

// series draws one factor a year.
func (n Noise) series(random *rand.Rand) (factors [years]float64) {
	innovation := n.SD * math.Sqrt(1-n.Autocorrelation*n.Autocorrelation)
	deviation := n.SD * random.NormFloat64()
	for year := range factors {
		factors[year] = math.Exp(deviation - n.SD*n.SD/2)
		deviation = n.Autocorrelation*deviation + innovation*random.NormFloat64()
	}
	return factors
}
