package gp

import (
	"math"

	"github.com/leadline-opt/leadline/core/internal/dist"
)

// A Prior is a distribution of settings.
type Prior struct {
	// Kernels are equally likely.
	Kernels []Kernel
	// Levels has the sorted levels of each axis of numbers whose steps are uneven, and nil for the others.
	Levels [][]float64
	// Rough allows that the values of neighbours are unrelated, by a larger nugget.
	Rough bool
	// Continuous allows a smaller one, since cells can be as close as they like.
	Continuous bool
}

// settings maps independent standard normals, which next supplies, to a draw from the prior.
// spread is the variance of the data.
func (p Prior) settings(kernel Kernel, next func() float64, data Data, spread float64) Settings {
	dim := len(p.Levels)
	s := Settings{Kernel: kernel, Radial: true, Lengths: make([]float64, dim)}
	median := medianLength
	if dim > fewAxes && !p.Rough {
		median *= math.Pow(float64(dim)/fewAxes, lengthGrowth)
	}
	for d := range dim {
		s.Lengths[d] = median * math.Exp(lengthSpread*next())
	}
	least := minNugget
	if p.Continuous && !p.Rough {
		least = minContinuousNugget
	}
	s.Nugget = least * math.Pow(maxNugget/least, dist.Phi(next()))
	if p.Rough {
		s.Nugget *= roughNugget
	}
	if data.Share != nil {
		s.Noise = medianNoise * math.Exp(noiseSpread*next())
	}
	if data.Known != nil {
		s.Variance = medianVariance * spread * math.Exp(varianceSpread*next())
	}
	for i := range dim {
		if p.Levels[i] != nil {
			if share := min(meanWarp+warpSpread*next(), 1); share > 0 {
				s.inputWarps = append(s.inputWarps, inputWarp{axis: i, levels: p.Levels[i], share: share})
			}
		}
		for j := 0; j < i && dim <= maxSheared; j++ {
			if u := next(); math.Abs(u) > shearFrom {
				t := shearSpread * (u - math.Copysign(shearFrom, u)) / math.Sqrt(float64(dim-1))
				s.shears = append(s.shears, shear{i: i, j: j, cosh: math.Cosh(t), sinh: math.Sinh(t)})
			}
		}
	}
	if data.Labels != nil {
		s.drawLabels(next, data.Labels)
	}
	if data.Short != nil && !data.measured() {
		s.drawSamplingError(next)
	}
	return s
}
