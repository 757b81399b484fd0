package acquire

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Cover chooses a batch as a whole, from joint draws of what each point would gain: gains[i][f]
// for point i in fantasy f. The first pending points are running already. It overwrites gains, and
// returns the likeliest to be the best first.
//
// It maximizes the mean, over the fantasies, of the batch's best gain as a share of the best gain of
// any point. That is the multi-point expected improvement (Ginsbourger, Le Riche and Carraro 2010),
// except that each fantasy counts alike: closing a last small gap matters as much as a large one.
// The mean is submodular, so adding the best point n times comes close to its maximum.
//
// The batch ends early when what is left are long shots: if all other points together beat it with
// a chance under longShot, or if it already holds the best point of most fantasies and the next point
// would beat it in a smaller share of them than that.
func Cover(gains [][]float64, pending, n int, longShot float64) (batch []int) {
	c := newCovering(gains)
	for _, g := range gains[:pending] {
		c.hold(g)
	}
	// What a point adds can only fall as the batch grows, so an old figure bounds the new one.
	adds := slices.Repeat([]float64{math.Inf(1)}, len(gains))
	for len(batch) < min(n, len(gains)-pending) {
		best, wins := -1, 0
		for i := pending; i < len(gains); i++ {
			if adds[i] < 0 || best >= 0 && adds[i] <= adds[best] {
				continue
			}
			var w int
			if adds[i], w = c.try(gains[i]); best < 0 || adds[i] > adds[best] {
				best, wins = i, w
			}
		}
		hopeless := c.open < int(longShot*float64(len(c.held)))
		covered := c.open < c.hopeful/4 && wins < int(longShot*float64(c.hopeful))
		if pending+len(batch) > 0 && (hopeless || covered) {
			break
		}
		c.hold(gains[best])
		batch, adds[best] = append(batch, best), -1
	}
	slices.SortStableFunc(batch, func(i, j int) int { return cmp.Compare(bestIn(gains[j]), bestIn(gains[i])) })
	return batch
}

// bestIn counts the fantasies in which a point is the best.
func bestIn(shares []float64) int {
	return floats.Count(func(v float64) bool { return v == 1 }, shares)
}

// A covering follows how much of each fantasy's best gain a batch holds.
type covering struct {
	held    []float64
	hopeful int // the fantasies in which some point gains
	open    int // those of them whose best point the batch lacks
}

// newCovering turns gains into shares of each fantasy's best.
func newCovering(gains [][]float64) *covering {
	top := make([]float64, len(gains[0]))
	c := &covering{held: make([]float64, len(top))}
	for _, g := range gains {
		for f, v := range g {
			if v > top[f] {
				if top[f] == 0 {
					c.hopeful++
				}
				top[f] = v
			}
		}
	}
	for _, g := range gains {
		for f, v := range g {
			if v > 0 {
				g[f] = v / top[f]
			}
		}
	}
	c.open = c.hopeful
	return c
}

// try returns what a point would add, and in how many fantasies.
func (c *covering) try(shares []float64) (adds float64, wins int) {
	for f, v := range shares {
		if v > c.held[f] {
			adds, wins = adds+v-c.held[f], wins+1
		}
	}
	return adds, wins
}

func (c *covering) hold(shares []float64) {
	for f, v := range shares {
		if v > c.held[f] {
			if c.held[f] = v; v == 1 {
				c.open--
			}
		}
	}
}
