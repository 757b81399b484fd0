// Package dist has the predictive distributions of emulators, with tails that do not underflow.
package dist

import "math"

const logRootTwoPi = 0.9189385332046727

// Phi is the standard normal distribution function, accurate far into the lower tail.
func Phi(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// Density is the standard normal density.
func Density(z float64) float64 { return math.Exp(-z*z/2 - logRootTwoPi) }

// LogExcess returns ln E max(z + Z, 0) = ln(z Phi(z) + phi(z)) for a standard normal Z.
func LogExcess(z float64) float64 {
	if z > -25 {
		return math.Log(z*Phi(z) + Density(z))
	}
	// The two terms cancel and then underflow, so use the asymptotic series of their sum.
	u := 1 / (z * z)
	return -z*z/2 - logRootTwoPi + math.Log(u*(1-3*u*(1-5*u*(1-7*u*(1-9*u*(1-11*u))))))
}

// LogAdd returns ln(exp(a) + exp(b)).
func LogAdd(a, b float64) float64 {
	a, b = max(a, b), min(a, b)
	if math.IsInf(b, -1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}
