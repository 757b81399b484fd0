package dist

import "math"

// A Mixture is the belief about one value: with probability Weights[k] it is
// Means[k] + Scales[k] T, where T follows Predictive. Every scale is above 0.
type Mixture struct {
	Weights, Means, Scales []float64
	Predictive             *T
}

// Mean returns the expected value.
func (m Mixture) Mean() float64 {
	var mean float64
	for k, w := range m.Weights {
		mean += w * m.Means[k]
	}
	return mean
}

// SD returns the standard deviation.
func (m Mixture) SD() float64 {
	mean, variance := m.Mean(), 0.0
	for k, w := range m.Weights {
		gap := m.Means[k] - mean
		variance += w * (gap*gap + m.Scales[k]*m.Scales[k]*m.Predictive.Variance())
	}
	return math.Sqrt(variance)
}

// Between returns the probability of a value from lo to hi. Either may be infinite.
func (m Mixture) Between(lo, hi float64) float64 {
	var p float64
	for k, w := range m.Weights {
		a, b := (lo-m.Means[k])/m.Scales[k], (hi-m.Means[k])/m.Scales[k]
		if a > -b { // Only the lower tail keeps its precision, so mirror the interval into it.
			a, b = -b, -a
		}
		p += w * m.Predictive.CDF(b)
		if !math.IsInf(a, -1) {
			p -= w * m.Predictive.CDF(a)
		}
	}
	return min(max(p, 0), 1)
}

// BetweenAtMost bounds Between from above when the scales are themselves only upper bounds.
func (m Mixture) BetweenAtMost(lo, hi float64) float64 {
	var p float64
	for k, w := range m.Weights {
		if gap := max(lo-m.Means[k], m.Means[k]-hi); gap > 0 {
			w *= m.Predictive.CDF(-gap / m.Scales[k])
		}
		p += w
	}
	return p
}

// LogExcess returns ln E max(value - target, 0).
func (m Mixture) LogExcess(target float64) float64 {
	if m.Predictive == nil {
		sum := math.Inf(-1)
		for k, w := range m.Weights {
			sum = LogAdd(sum, math.Log(w*m.Scales[k])+LogExcess((m.Means[k]-target)/m.Scales[k]))
		}
		return sum
	}
	var sum float64 // Student's tails are too heavy to underflow where it matters.
	for k, w := range m.Weights {
		gap := m.Means[k] - target
		sum += w * (max(gap, 0) + m.Scales[k]*lookUp(&m.Predictive.excess, gap/m.Scales[k]))
	}
	return math.Log(sum)
}

// Quantile returns the value with probability p below it, for p from 0.02 to 0.98.
func (m Mixture) Quantile(p float64) float64 {
	// Cantelli's inequality brackets the root, and the Illinois form of regula falsi finds it.
	mean, sd := m.Mean(), m.SD()
	miss := func(z float64) float64 { return m.Between(math.Inf(-1), mean+z*sd) - p }
	a, b := -math.Sqrt((1-p)/p), math.Sqrt(p/(1-p))
	missA, missB := miss(a), miss(b)
	for i := 0; i < 50 && math.Abs(missB) > 1e-10 && missA != missB; i++ {
		c := b - missB*(b-a)/(missB-missA)
		missC := miss(c)
		if missC*missB < 0 {
			a, missA = b, missB
		} else {
			missA /= 2
		}
		b, missB = c, missC
	}
	return mean + b*sd
}
