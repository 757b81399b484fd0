package tune

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/leadline-opt/leadline/core/internal/list"
)

// A link is a scale on which a metric may be nearly straight.
type link func(float64) float64

func identity(y float64) float64 { return y }

// The links of a probability: the logit, and the two log-log links, for a tail that is longer on one side.
func logit(p float64) float64   { return math.Log(p / (1 - p)) }
func logLog(p float64) float64  { return -math.Log(-math.Log(p)) }
func cLogLog(p float64) float64 { return math.Log(-math.Log1p(-p)) }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// A scale draws a curve with a link for the metric, and with the parameter as it is or, if offset is above
// 0, as the logarithm of its share and the offset.
type scale struct {
	link   link
	offset float64
}

// at returns a point on the scale, where the level is at 0.
func (s scale) at(p Point, level float64) Point {
	if s.offset > 0 {
		p.X = math.Log(p.X + s.offset)
	}
	return Point{p.X, s.link(p.Y) - s.link(level)}
}

func (s scale) share(x float64) float64 {
	if s.offset > 0 {
		return math.Exp(x) - s.offset
	}
	return x
}

// probability reports whether the metric looks like one.
func (c *Curve) probability(level float64) bool {
	return level > 0 && level < 1 && !slices.ContainsFunc(c.points, func(p Point) bool { return p.Y < 0 || p.Y > 1 })
}

// saturated reports whether a point is a probability of 0 or 1, which says only that the metric got there
// somewhere before.
func (c *Curve) saturated(p Point, level float64) bool {
	return (p.Y == 0 || p.Y == 1) && c.probability(level)
}

// scales returns those on which the curve may be straight.
func (c *Curve) scales(level float64) (scales []scale) {
	links := []link{identity}
	if c.probability(level) {
		links = append(links, logit, logLog, cLogLog)
	} else if level > 0 && !slices.ContainsFunc(c.points, func(p Point) bool { return p.Y <= 0 }) {
		links = append(links, math.Log)
	}
	for _, g := range links {
		scales = append(scales, scale{link: g})
		if a := c.line.Axis; a.Min >= 0 && !a.Log {
			scales = append(scales, scale{g, max(a.Min/(a.Max-a.Min), leastOffset)})
		}
	}
	return scales
}

// An estimate is where a crossing is believed to lie, with its standard deviation.
type estimate struct{ at, deviation float64 }

// interpolate estimates where the metric reaches a level within bracket i. Each scale gives an estimate, and
// counts for more the straighter the points about the bracket lie on it.
func (c *Curve) interpolate(level float64, i int) estimate {
	a, b := c.points[i], c.points[i+1]
	below, above := c.stretch(level, i, -1), c.stretch(level, i, 1)
	pair, beside, floor := []Point{a, b}, []Point(nil), min(nearlyNone, level/2, (1-level)/2)
	switch known := slices.Concat(below, above); {
	case len(below) > 0 && len(above) > 0:
		beside = slices.Concat(list.Head(below[1:], 1), list.Head(above[1:], 1))
	case len(known) > 1: // One end is saturated, so the other side is extrapolated.
		pair, beside = known[:2], list.Head(known[2:], 1)
	}
	var roots, weights, doubts []float64
	for _, s := range c.scales(level) {
		on := func(p Point) Point {
			if c.saturated(p, level) {
				p.Y = min(max(p.Y, floor), 1-floor)
			}
			return s.at(p, level)
		}
		chord, x, bend := bentRoot(on(pair[0]), on(pair[1]), list.Map(beside, on))
		if chord, x = s.share(chord), s.share(x); x > a.X && x < b.X {
			roots, weights, doubts = append(roots, x), append(weights, 1/(bend*bend+leastBend*leastBend)), append(doubts, math.Abs(x-chord)/2)
		}
	}
	if roots == nil {
		return estimate{(a.X + b.X) / 2, (b.X - a.X) / unknownBend}
	}
	at, spread := stat.PopMeanStdDev(roots, weights)
	e := estimate{at, math.Hypot(spread, stat.Mean(doubts, weights))}
	if len(beside) == 0 || len(below) == 0 || len(above) == 0 {
		e.deviation = math.Hypot(e.deviation, min(math.Abs(at-pair[0].X), math.Abs(at-pair[1].X))/unknownBend)
	}
	if c.step > 0 { // The futures that change sides within a bracket do so at random places.
		share := (level - a.Y) / (b.Y - a.Y)
		e.deviation = math.Hypot(e.deviation, (b.X-a.X)*math.Sqrt(share*(1-share)*c.step/math.Abs(b.Y-a.Y)))
	}
	return e
}

// stretch returns the points from an end of bracket i outwards, as long as the metric keeps its direction
// and is not saturated.
func (c *Curve) stretch(level float64, i, direction int) (points []Point) {
	across := slope(c.points[i], c.points[i+1])
	for at := i + max(direction, 0); at >= 0 && at < len(c.points) && len(points) < 3; at += direction {
		p := c.points[at]
		if c.saturated(p, level) || len(points) > 0 && slope(points[len(points)-1], p)*across <= 0 {
			break
		}
		points = append(points, p)
	}
	return points
}

// bentRoot returns where the chord through two points is 0. If that is between them, a parabola through each
// further point corrects it, the nearer the more. bend is by what share the slopes differ.
func bentRoot(a, b Point, further []Point) (chord, corrected, bend float64) {
	chord = a.X - a.Y/slope(a, b)
	var total float64
	for _, p := range further {
		x, weight, end := chord, 1/((p.X-chord)*(p.X-chord)), a
		if a.Y*b.Y < 0 {
			x = parabolaRoot(a, b, p)
		}
		if math.Abs(p.X-b.X) < math.Abs(p.X-a.X) {
			end = b
		}
		corrected, bend, total = corrected+weight*x, bend+weight*math.Abs(math.Log(slope(end, p)/slope(a, b))), total+weight
	}
	if total == 0 {
		return chord, chord, 0
	}
	return chord, corrected / total, bend / total
}

// parabolaRoot returns where the parabola through three points is 0 between the first two.
func parabolaRoot(a, b, third Point) float64 {
	bend := (slope(a, third) - slope(a, b)) / (third.X - b.X)
	from, to := a.X, b.X
	for range 40 {
		if x := (from + to) / 2; (a.Y+(x-a.X)*(slope(a, b)+bend*(x-b.X)))*a.Y > 0 {
			from = x
		} else {
			to = x
		}
	}
	return (from + to) / 2
}

// safeguarded keeps an estimate from creeping up on a crossing. If the last stride towards it hardly
// moved the metric, the next is twice as long, up to the middle of the bracket. So the runs that any metric
// needs grow only with the logarithm of the precision.
func (c *Curve) safeguarded(x, level float64, i int) float64 {
	lo, hi := c.points[i].X, c.points[i+1].X
	for _, direction := range []int{-1, 1} {
		end, beyond, ok := c.outer(i, direction)
		stride, most := 2*math.Abs(end.X-beyond.X), (hi-lo)/2
		if c.saturated(end, level) { // A probability lingers there, and is not stuck.
			most /= 2
		} else if c.probability(level) && math.Abs(logit(end.Y)-logit(beyond.Y)) > stalled*math.Abs(logit(end.Y)-logit(level)) {
			continue
		}
		if !ok || math.Abs(end.Y-beyond.Y) > stalled*math.Abs(end.Y-level) {
			continue
		}
		if direction < 0 {
			x = max(x, lo+min(stride, most))
		} else {
			x = min(x, hi-min(stride, most))
		}
	}
	return x
}
