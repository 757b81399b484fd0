package gp

import (
	"math"

	"github.com/leadline-opt/leadline/core/internal/dist"
)

// The prior on settings. It is the same for every problem, since points lie in the unit cube.
const (
	medianLength = 0.6
	lengthSpread = 1.0 // the standard deviation of a log length
	minNugget    = 1e-7
	maxNugget    = 0.03
	medianNoise  = 0.003
	// A shear is 0 unless its coordinate is beyond shearFrom, which it is about half the time, so
	// that ridges along an axis stay likely.
	shearFrom   = 0.6
	shearSpread = 0.5
	// maxSheared is the most axes that are sheared. More would have too many pairs to learn.
	maxSheared = 6
)

// A Prior is a distribution of settings.
type Prior struct {
	// Kernels are equally likely.
	Kernels []Kernel
	// Levels has the sorted levels of each axis whose steps are uneven, and nil for the others.
	Levels [][]float64
	// Speckled allows that the values of neighbours are unrelated, by a larger nugget.
	Speckled bool
}

// settings maps independent standard normals, which next supplies, to a draw from the prior.
// spread is the variance of the data.
func (p Prior) settings(kernel Kernel, next func() float64, data Data, spread float64) Settings {
	dim := len(p.Levels)
	s := Settings{Kernel: kernel, Radial: true, Lengths: make([]float64, dim)}
	for d := range dim {
		s.Lengths[d] = medianLength * math.Exp(lengthSpread*next())
	}
	s.Nugget = minNugget * math.Pow(maxNugget/minNugget, dist.Phi(next()))
	if p.Speckled {
		s.Nugget *= 1000
	}
	if data.Share != nil {
		s.Noise = medianNoise * math.Exp(3*next())
	}
	if data.Known != nil {
		s.Variance = 2 * spread * math.Exp(2*next())
	}
	for i := range dim {
		if p.Levels[i] != nil {
			if share := min(0.5+1.5*next(), 1); share > 0 {
				s.evenings = append(s.evenings, evening{axis: i, levels: p.Levels[i], share: share})
			}
		}
		for j := 0; j < i && dim <= maxSheared; j++ {
			if u := next(); math.Abs(u) > shearFrom {
				t := shearSpread * (u - math.Copysign(shearFrom, u)) / math.Sqrt(float64(dim-1))
				s.shears = append(s.shears, shear{i: i, j: j, cosh: math.Cosh(t), sinh: math.Sinh(t)})
			}
		}
	}
	return s
}
