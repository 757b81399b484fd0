package match

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Condition holds where an emulated value is in a range of the emulator's scale.
type Condition struct {
	Posterior *gp.Mixture
	emulate.Range
}

// chances returns the probability that the condition holds at each point.
func (c Condition) chances(points []space.Point) []float64 {
	forecast, chances := c.Posterior.Predict(points), make([]float64, len(points))
	for i := range chances {
		chances[i] = forecast.At(i).Between(c.Lo, c.Hi)
	}
	return chances
}

// A Goal is what a cell has to achieve. Its conditions are independent.
type Goal struct {
	// Better is the objective above the incumbent. Lo is -Inf while nothing is safe.
	Better Condition
	Safe   []Condition
	// Works is that a run gives metrics at all. It is nil while none has failed.
	Works *Condition
	// Incumbent is the point from which Better.Lo is measured, if its own value is uncertain.
	Incumbent space.Point
	// Tied says that the incumbent is at the objective's cap. Better is then a tie, Safe asks for more
	// room than the incumbent has, and that room is the gain.
	Tied bool
	// Lenient judges a cell by the smaller of its two chances, as Spence does, and not by their
	// product.
	Lenient bool
}

// HasIncumbent reports whether there is a safe cell to beat.
func (g Goal) HasIncumbent() bool { return !math.IsInf(g.Better.Lo, -1) }

// Conditions returns Better, then those of Safe, in a new slice.
func (g Goal) Conditions() []Condition { return append([]Condition{g.Better}, g.Safe...) }

// JointCells returns the most rules that are drawn jointly.
func (g Goal) JointCells() int {
	x := g.Better.Posterior
	return min(max(min(jointPoints/x.Breadth(), jointLabels/max(x.Labels(), 1)), fewestJointCells), jointCells)
}

// Constrained reports whether there is any way not to be safe.
func (g Goal) Constrained() bool { return len(g.safety()) > 0 }

// safety counts a failure like an unsafe result.
func (g Goal) safety() []Condition {
	if g.Works == nil {
		return g.Safe
	}
	return append(slices.Clip(g.Safe), *g.Works)
}

// ChancesOfWorking returns the probability that a run at each point gives metrics.
func (g Goal) ChancesOfWorking(points []space.Point) []float64 {
	if g.Works == nil {
		return slices.Repeat([]float64{1}, len(points))
	}
	return g.Works.chances(points)
}

// Odds are one point's chances under a goal.
type Odds struct {
	Better, Safe float64
	// LogGain is the log of the objective's expected excess over Better.Lo, or 0 if that is -Inf.
	LogGain float64
}

// Both returns the chance of being safe and better.
func (o Odds) Both() float64 { return o.Better * o.Safe }

// Merit returns the log of the expected gain, with an unsafe result counted as no gain.
func (o Odds) Merit() float64 { return o.LogGain + math.Log(o.Safe) }

// Plausibility returns the figure that is compared with the threshold.
func (g Goal) Plausibility(o Odds) float64 {
	if g.Lenient {
		return min(o.Better, o.Safe)
	}
	return o.Both()
}

// Odds returns the odds of each point. A point is dropped, with odds of 0, as soon as its
// plausibility is known to be under floor: from a cheap bound, or from one of its metrics.
func (g Goal) Odds(points []space.Point, floor float64) []Odds {
	odds, live := make([]Odds, len(points)), make([]int, len(points))
	for i := range live {
		odds[i], live[i] = Odds{Better: 1, Safe: 1}, i
	}
	// sift updates the odds of the live points from one forecast, and drops the hopeless ones.
	sift := func(predict func([]space.Point) gp.Forecast, update func(o *Odds, f gp.Forecast, at int) Odds) {
		if len(live) == 0 {
			return
		}
		subset := make([]space.Point, len(live))
		for at, i := range live {
			subset[at] = points[i]
		}
		forecast, kept := predict(subset), live[:0]
		for at, i := range live {
			if g.Plausibility(update(&odds[i], forecast, at)) >= floor {
				kept = append(kept, i)
			} else {
				odds[i] = Odds{LogGain: math.Inf(-1)}
			}
		}
		live = kept
	}
	for _, c := range append([]Condition{g.Better}, g.safety()...) {
		if floor > 0 && c.Posterior.Dear() && (!math.IsInf(c.Lo, -1) || !math.IsInf(c.Hi, 1)) {
			sift(c.Posterior.Bound, func(_ *Odds, f gp.Forecast, at int) Odds {
				return Odds{Better: 1, Safe: f.At(at).BetweenAtMost(c.Lo, c.Hi)}
			})
		}
	}
	if c := g.Better; g.HasIncumbent() {
		sift(c.Posterior.Predict, func(o *Odds, f gp.Forecast, at int) Odds {
			if o.Better = f.At(at).Between(c.Lo, c.Hi); g.Tied {
				o.LogGain = math.Log(o.Better)
			} else if o.Better >= floor {
				o.LogGain = f.At(at).LogExcess(c.Lo)
			}
			return *o
		})
	}
	for _, c := range g.safety() {
		sift(c.Posterior.Predict, func(o *Odds, f gp.Forecast, at int) Odds {
			o.Safe *= f.At(at).Between(c.Lo, c.Hi)
			return *o
		})
	}
	return odds
}
