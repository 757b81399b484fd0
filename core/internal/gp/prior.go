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
	// Erratic allows that the values of neighbours are unrelated, by a larger nugget.
	Erratic bool
	// Continuous allows a smaller one, since cells can be as close as they like.
	Continuous bool
	// Objective says that the highest values are sought.
	Objective bool
	// Noisy says that runs of one cell differ.
	Noisy bool
	// Step is that by which the values move where they matter, if they are counts.
	Step float64
}

// drawShare returns a part's variance as a multiple of another's, where either may be the larger.
func drawShare(next func() float64) float64 { return math.Exp(shareSpread * next()) }

// drawNugget returns a share that is log-uniform from least to maxNugget.
func drawNugget(next func() float64, least float64) float64 {
	return least * math.Pow(maxNugget/least, dist.Phi(next()))
}

// settings maps independent standard normals, which next supplies, to a draw from the prior.
// spread is the variance of the data.
func (p Prior) settings(kernel Kernel, next func() float64, data Data, spread float64) Settings {
	dim := len(p.Levels)
	s := Settings{Kernel: kernel, Radial: true, Lengths: make([]float64, dim)}
	median := medianLength
	if !p.Erratic { // Lengths grow as the cube's diagonal does: of many parameters, most matter little.
		median *= math.Sqrt(float64(max(dim, 2)) / 2)
	}
	for d := range dim {
		s.Lengths[d] = median * math.Exp(lengthSpread*next())
	}
	switch {
	case p.Erratic:
		s.Nugget = erraticNugget * drawNugget(next, minNugget)
	case p.Continuous:
		s.Nugget = drawNugget(next, minContinuousNugget)
	default: // A random walk needs a far larger share than a nugget to part neighbours as much.
		s.Nugget, s.Roughness = drawNugget(next, minNugget), math.Sqrt(drawNugget(next, minNugget))
	}
	if data.Share != nil {
		s.Noise = medianNoise * drawShare(next)
	}
	if data.Known != nil {
		s.Variance = spread * drawShare(next)
	}
	for i := range dim {
		if p.Levels[i] != nil {
			s.inputWarps = append(s.inputWarps, inputWarp{axis: i, levels: p.Levels[i], share: dist.Phi(next())})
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

// leastRoughness returns what counts must have, in a process of some variance. Between two cells the count
// changes by some number of steps, and that number varies at least as a Poisson one does. The mean change
// over one length is about the process's deviation.
func (p Prior) leastRoughness(variance float64) float64 {
	return min(dispersion*p.Step/(2*math.Sqrt(variance)), 1)
}
