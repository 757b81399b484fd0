// Package tune finds where a metric meets a target along one parameter: it brackets the target, and then
// interpolates. It takes the place of history matching where the cells of a question lie on a line. It
// knows nothing of emulators, models or the objective.
package tune

import (
	"cmp"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Point is the metric's value Y at the share X of a line.
type Point struct{ X, Y float64 }

// A Target is met by the values from Lo to Hi.
type Target struct{ Value, Lo, Hi float64 }

// side returns -1 for a value below the target, 1 for one above it, and 0 for one that meets it.
func (t Target) side(y float64) int {
	if y >= t.Lo && y <= t.Hi {
		return 0
	}
	return cmp.Compare(y, t.Value)
}

func (t Target) miss(p Point) float64 { return math.Abs(p.Y - t.Value) }

// nearest returns the first of the points that miss the target least.
func (t Target) nearest(points ...Point) Point {
	return slices.MinFunc(points, func(a, b Point) int { return cmp.Compare(t.miss(a), t.miss(b)) })
}

// A Curve is what the runs have shown of a metric along a line. All its targets share them.
type Curve struct {
	line   *space.Line
	points []Point   // in order
	failed []float64 // in order
	tried  []float64 // both, in order
	// least is the number of cells that have to be tried, whatever they show.
	least int
	// step is that of a metric which is a count, and otherwise 0.
	step float64
	// Of the partials, the doubtful ones may meet the target, and the others are among the points.
	partials, doubtful []Partial
}

// NewCurve returns the curve through some points. The simulator gave nothing at the failed shares.
func NewCurve(line *space.Line, points []Point, failed []float64, least int) *Curve {
	c := &Curve{line: line, least: least, failed: slices.Sorted(slices.Values(failed)), step: stepOf(points)}
	c.points = slices.SortedFunc(slices.Values(points), func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	c.tried = slices.Clone(failed)
	for _, p := range points {
		c.tried = append(c.tried, p.X)
	}
	slices.Sort(c.tried)
	return c
}

// Points returns the points in order.
func (c *Curve) Points() []Point { return c.points }

// Step returns that of a metric which is a count, and otherwise 0.
func (c *Curve) Step() float64 { return c.step }

// Untried reports whether the cell at a share has neither a result nor a failure.
func (c *Curve) Untried(share float64) bool { return !slices.Contains(c.tried, share) }

// Nearest returns the point that misses a target least, and of several one at an end. There is a point.
func (c *Curve) Nearest(t Target) Point {
	return t.nearest(slices.Concat(c.points[len(c.points)-1:], c.points)...)
}

// Dwells reports whether the metric stays on a target as a flag does, and does not merely pass through it.
func (c *Curve) Dwells(t Target) bool {
	values := slices.Compact(slices.Sorted(slices.Values(list.Map(c.points, func(p Point) float64 { return p.Y }))))
	return t.side(values[0]) == 0 || t.side(values[len(values)-1]) == 0 || len(values) <= fewestCounts && len(values) < len(c.points)
}

// Shape reports whether the metric ever rises, and whether it ever falls, from one point to the next.
func (c *Curve) Shape() (rises, falls bool) {
	for i := 1; i < len(c.points); i++ {
		rises, falls = rises || c.points[i].Y > c.points[i-1].Y, falls || c.points[i].Y < c.points[i-1].Y
	}
	return rises, falls
}

// A Kind says how the metric passes a target.
type Kind int

// The kinds of crossing.
const (
	Open          Kind = iota // more runs are needed to tell
	Met                       // a cell meets the target
	InStep                    // the metric jumps over it
	BetweenLevels             // it lies between two neighbours on a grid
	AmongFailures             // the simulator fails where the metric would meet it
)

// A Crossing is a place at which the metric passes a target, or touches it.
type Crossing struct {
	Kind Kind
	// Nearest is the point there that misses the target least. Unless it meets the target, Other is its
	// neighbour on the other side.
	Nearest, Other Point

	bracket int // the index of the lower of those two
}

// An Outcome is where the search for one target stands.
type Outcome struct {
	// Crossings are in order. If there are none and the search is not open, the target is out of reach.
	Crossings []Crossing
	Open      bool

	// spread is the number of cells that have to be tried before any is interpolated, if there are fewer.
	spread int
	// probes are the shares at which a crossing may hide.
	probes []float64
}

// Outcome says what the runs have shown about a target.
func (c *Curve) Outcome(t Target) Outcome {
	o := Outcome{Crossings: c.crossings(t)}
	wanted := c.least
	// Ends on opposite sides show that the metric crosses, and are taken to show that it does so once.
	if n := len(c.points); n == 0 || t.side(c.points[0].Y)*t.side(c.points[n-1].Y) >= 0 {
		wanted = max(wanted, unbracketed)
		if rises, falls := c.Shape(); !rises && !falls {
			wanted = max(wanted, featureless)
		}
		o.probes = c.probes(t, len(o.Crossings) == 0)
	}
	if len(c.spreadOut(c.tried, wanted)) > 0 {
		o.spread = max(wanted, len(c.tried))
	}
	o.Open = o.spread > 0 || len(o.probes) > 0 || slices.ContainsFunc(o.Crossings, func(x Crossing) bool { return x.Kind == Open })
	o.Open = o.Open || len(o.Crossings) == 0 && len(c.doubtful) > 0 || len(c.incomplete(t, o)) > 0
	return o
}

// crossings takes for one those that lie close together, where a rough metric wavers about the target.
func (c *Curve) crossings(t Target) (all []Crossing) {
	last := math.Inf(-1) // where the one before ends
	for i, p := range c.points {
		x, from, to := Crossing{Kind: Met, Nearest: p}, p.X, p.X
		if t.side(p.Y) != 0 {
			if i+1 == len(c.points) || t.side(p.Y)*t.side(c.points[i+1].Y) >= 0 {
				continue
			}
			x, to = c.bracketed(t, i), c.points[i+1].X
		}
		n := len(all) - 1
		dwells := x.Kind == Met && i > 0 && t.side(c.points[i-1].Y) == 0
		switch {
		case !dwells && (n < 0 || (from+to)/2-last > wavering):
			all = append(all, x)
		case x.Kind == Met && (all[n].Kind != Met || t.miss(p) < t.miss(all[n].Nearest)):
			all[n] = x
		}
		last = (from + to) / 2
	}
	return all
}

// bracketed returns the crossing between point i and the next, which lie on opposite sides.
func (c *Curve) bracketed(t Target, i int) Crossing {
	a, b := c.points[i], c.points[i+1]
	x := Crossing{Nearest: a, Other: b, bracket: i}
	if t.miss(b) < t.miss(a) {
		x.Nearest, x.Other = b, a
	}
	_, room := c.line.Between((a.X+b.X)/2, a.X, b.X)
	switch width := b.X - a.X; {
	case len(c.failedBetween(a.X, b.X)) > 0:
		if len(c.pastFailures(t, i)) == 0 {
			x.Kind = AmongFailures
		}
	case !room && (c.line.Axis.Levels != nil || c.line.Axis.Integer):
		x.Kind = BetweenLevels
	case c.line.Axis.Levels != nil:
	case !room, c.oneStep(a, b) && (width <= countedStep || width <= roughStep && len(c.points) >= manyPoints), width <= anyStep && c.flat(i, -1) && c.flat(i, 1):
		x.Kind = InStep
	}
	return x
}

func (c *Curve) failedBetween(lo, hi float64) []float64 {
	return slices.DeleteFunc(slices.Clone(c.failed), func(x float64) bool { return x <= lo || x >= hi })
}

// outer returns an end of bracket i, the lower for a direction of -1, and the next point beyond it.
func (c *Curve) outer(i, direction int) (end, beyond Point, ok bool) {
	at := i + max(direction, 0)
	if next := at + direction; next >= 0 && next < len(c.points) {
		return c.points[at], c.points[next], true
	}
	return c.points[at], Point{}, false
}

// flat reports whether the metric is far less steep beside bracket i than across it.
func (c *Curve) flat(i, direction int) bool {
	end, beyond, ok := c.outer(i, direction)
	return !ok || jumpRatio*math.Abs(slope(end, beyond)) < math.Abs(slope(c.points[i], c.points[i+1]))
}

func slope(a, b Point) float64 { return (b.Y - a.Y) / (b.X - a.X) }
