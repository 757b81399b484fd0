package acquire

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/leadline-opt/leadline/core/internal/dist"
)

// An Outcome is a node of a rule that integrates independent standard normals.
type Outcome struct {
	Z      []float64
	Weight float64
}

// Outcomes returns a stratified rule of n nodes in dim dimensions. Each node is the mean of its
// stratum. In one dimension the strata are narrower in probability towards the tails, so that a
// cell with a small chance of being safe still has an outcome in which it is. In more dimensions
// they are equal, and paired at random as in a Latin hypercube.
func Outcomes(n, dim int, rng *rand.Rand) []Outcome {
	if dim == 0 {
		return []Outcome{{Weight: 1}}
	}
	reach := 1.0
	if dim == 1 {
		reach = math.Sqrt(3) // the spacing with the least squared error (Panter and Dite 1951)
	}
	edge := func(i int) float64 { return reach * distuv.UnitNormal.Quantile(float64(i)/float64(n)) }
	outcomes := make([]Outcome, n)
	for range dim {
		for stratum, i := range rng.Perm(n) {
			lo, hi := edge(stratum), edge(stratum+1)
			o := &outcomes[i]
			o.Weight = normalBetween(lo, hi)
			o.Z = append(o.Z, (dist.Density(lo)-dist.Density(hi))/o.Weight)
		}
	}
	return outcomes
}

// normalBetween returns the probability that a standard normal is from lo to hi.
func normalBetween(lo, hi float64) float64 {
	if lo > -hi {
		lo, hi = -hi, -lo
	}
	if math.IsInf(lo, -1) {
		return dist.Phi(hi)
	}
	return dist.Phi(hi) - dist.Phi(lo)
}

// Quantiles returns n values of a standard normal, at the middles of n strata that reach into
// the tails.
func Quantiles(n int) []float64 {
	z := make([]float64, n)
	for i := range z {
		z[i] = math.Sqrt(3) * distuv.UnitNormal.Quantile((float64(i)+0.5)/float64(n))
	}
	return z
}
