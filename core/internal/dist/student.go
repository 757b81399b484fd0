package dist

import (
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

// A T is Student's t distribution with location 0. The nil *T is its limit, the standard normal.
type T struct {
	freedom, scale float64
	// cdf and excess tabulate the lower tail at z = -u/(1-u), for evenly spaced u from 0 to 1.
	// A scan needs them for every cell and model, where the incomplete beta function would dominate.
	cdf, excess [tableSize + 2]float64
}

const (
	tableSize  = 4096
	minFreedom = 3   // the least with a finite variance
	maxFreedom = 200 // more makes no practical difference
)

var tables = func() (all [maxFreedom + 1]func() *T) {
	for freedom := range all {
		all[freedom] = sync.OnceValue(func() *T { return tabulate(float64(freedom), 1) })
	}
	return all
}()

// Student returns the distribution with scale 1 and the given degrees of freedom, held between 3 and 200.
func Student(freedom int) *T { return tables[min(max(freedom, minFreedom), maxFreedom)]() }

// Standardized returns the distribution with variance 1, for more than 2 degrees of freedom. It is dear to make.
func Standardized(freedom float64) *T { return tabulate(freedom, math.Sqrt((freedom-2)/freedom)) }

func tabulate(freedom, scale float64) *T {
	table := &T{freedom: freedom, scale: scale}
	t := distuv.StudentsT{Sigma: 1, Nu: freedom}
	for i := range tableSize {
		z := -float64(i) / float64(tableSize-i) / scale
		table.cdf[i] = t.CDF(z)
		table.excess[i] = scale * max(0, z*table.cdf[i]+(freedom+z*z)/(freedom-1)*t.Prob(z))
	}
	return table
}

// lookUp interpolates a table at -|z|.
func lookUp(table *[tableSize + 2]float64, z float64) float64 {
	at := tableSize - tableSize/(1+math.Abs(z))
	i := int(at)
	return table[i] + (at-float64(i))*(table[i+1]-table[i])
}

// CDF returns P(T <= z).
func (t *T) CDF(z float64) float64 {
	switch {
	case t == nil:
		return Phi(z)
	case z > 0:
		return 1 - lookUp(&t.cdf, z)
	}
	return lookUp(&t.cdf, z)
}

// Variance returns the variance of T.
func (t *T) Variance() float64 {
	if t == nil {
		return 1
	}
	return t.scale * t.scale * t.freedom / (t.freedom - 2)
}

// Stretch draws the factor that turns a vector of normal draws into a multivariate t draw.
func (t *T) Stretch(rng *rand.Rand) float64 {
	if t == nil {
		return 1
	}
	return t.scale * math.Sqrt(t.freedom/distuv.ChiSquared{K: t.freedom, Src: rng}.Rand())
}
