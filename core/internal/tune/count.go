package tune

import (
	"math"
	"slices"
)

// stepOf returns 1/n for the least n of which the values look like counts, or 0 if there is none. A
// probability from n futures is such a count.
func stepOf(points []Point) float64 {
	var values []float64
	for _, p := range points {
		values = append(values, p.Y)
	}
	if values = slices.Compact(slices.Sorted(slices.Values(values))); len(values) < fewestCounts {
		return 0
	}
next:
	for n := 1.0; n <= finestCount; n++ {
		before := math.NaN()
		for _, v := range values {
			count := math.Round(v * n)
			if math.Abs(v*n-count) > printedCount || count == before {
				continue next
			}
			before = count
		}
		return 1 / n
	}
	return 0
}

// oneStep reports whether a count can take no value between those of two points.
func (c *Curve) oneStep(a, b Point) bool { return math.Abs(a.Y-b.Y) < 1.5*c.step }

// skips reports whether a count can take no value that meets the target.
func (c *Curve) skips(t Target) bool {
	return c.step > 0 && math.Ceil(t.Lo/c.step-printedCount) > math.Floor(t.Hi/c.step+printedCount)
}
