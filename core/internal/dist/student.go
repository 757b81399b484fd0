package dist

import (
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Law is Student's t distribution with location 0 and scale 1. The nil *Law is its limit, the
// standard normal.
type Law struct {
	freedom float64
	// cdf and excess tabulate the lower tail at z = -u/(1-u), for evenly spaced u from 0 to 1.
	// A scan needs them for every cell and model, where the incomplete beta function would dominate.
	cdf, excess [tableSize + 2]float64
}

const (
	tableSize  = 4096
	minFreedom = 3   // the least with a finite variance
	maxFreedom = 200 // more makes no practical difference
)

var laws = func() (all [maxFreedom + 1]func() *Law) {
	for freedom := range all {
		all[freedom] = sync.OnceValue(func() *Law { return tabulate(float64(freedom)) })
	}
	return all
}()

// Student returns the law with the given degrees of freedom, held between 3 and 200.
func Student(freedom int) *Law { return laws[min(max(freedom, minFreedom), maxFreedom)]() }

func tabulate(freedom float64) *Law {
	law := &Law{freedom: freedom}
	t := distuv.StudentsT{Sigma: 1, Nu: freedom}
	for i := range tableSize {
		z := -float64(i) / float64(tableSize-i)
		law.cdf[i] = t.CDF(z)
		law.excess[i] = max(0, z*law.cdf[i]+(freedom+z*z)/(freedom-1)*t.Prob(z))
	}
	return law
}

// lookUp interpolates a table at -|z|.
func lookUp(table *[tableSize + 2]float64, z float64) float64 {
	at := tableSize - tableSize/(1+math.Abs(z))
	i := int(at)
	return table[i] + (at-float64(i))*(table[i+1]-table[i])
}

// CDF returns P(T <= z).
func (l *Law) CDF(z float64) float64 {
	switch {
	case l == nil:
		return Phi(z)
	case z > 0:
		return 1 - lookUp(&l.cdf, z)
	}
	return lookUp(&l.cdf, z)
}

// Variance returns the variance of T.
func (l *Law) Variance() float64 {
	if l == nil {
		return 1
	}
	return l.freedom / (l.freedom - 2)
}

// Stretch draws the factor that turns a vector of normal draws into a multivariate t draw.
func (l *Law) Stretch(rng *rand.Rand) float64 {
	if l == nil {
		return 1
	}
	return math.Sqrt(l.freedom / distuv.ChiSquared{K: l.freedom, Src: rng}.Rand())
}
