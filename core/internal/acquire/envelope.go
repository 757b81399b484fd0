package acquire

import (
	"cmp"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/dist"
)

// A Line is Level + Slope Z: a posterior mean after an outcome Z, which is standard normal.
type Line struct{ Level, Slope float64 }

func (l Line) at(z float64) float64 { return l.Level + l.Slope*z }

// highest returns the index of the first line that is highest at z.
func highest(lines []Line, z float64) int {
	best, top := 0, math.Inf(-1)
	for i, l := range lines {
		if v := l.at(z); v > top {
			best, top = i, v
		}
	}
	return best
}

// LogKG returns the log of the knowledge gradient, E max(lines) - max(levels), exactly (Frazier,
// Powell and Dayanik 2009). It is -Inf if the lines are parallel. It overwrites lines.
//
// The upper envelope is convex. Each kink, at z with a rise in slope of b, adds b E max(Z - |z|, 0).
func LogKG(lines []Line) float64 {
	envelope, sum := upperEnvelope(lines), math.Inf(-1)
	for i := 1; i < len(envelope); i++ {
		a, b := envelope[i-1], envelope[i]
		sum = dist.LogAdd(sum, math.Log(b.Slope-a.Slope)+dist.LogExcess(-math.Abs(crossing(a, b))))
	}
	return sum
}

func crossing(a, b Line) float64 { return (a.Level - b.Level) / (b.Slope - a.Slope) }

// upperEnvelope returns the lines that are highest somewhere, from left to right.
func upperEnvelope(lines []Line) []Line {
	lines = contenders(lines)
	slices.SortFunc(lines, func(a, b Line) int {
		return cmp.Or(cmp.Compare(a.Slope, b.Slope), cmp.Compare(b.Level, a.Level))
	})
	envelope := lines[:0]
	for _, l := range lines {
		n := len(envelope)
		if n > 0 && envelope[n-1].Slope == l.Slope {
			continue
		}
		for n > 1 && crossing(envelope[n-1], l) <= crossing(envelope[n-2], envelope[n-1]) {
			n--
		}
		envelope = append(envelope[:n], l)
	}
	return envelope
}

// contenders drops the lines that lie under the highest, the steepest and the flattest together,
// which spares the sort most of its work.
func contenders(lines []Line) []Line {
	top, left, right := lines[0], lines[0], lines[0]
	for _, l := range lines {
		if l.Level > top.Level {
			top = l
		}
		if l.Slope < left.Slope {
			left = l
		}
		if l.Slope > right.Slope {
			right = l
		}
	}
	return slices.DeleteFunc(lines, func(l Line) bool {
		end := right
		if l.Slope < top.Slope {
			end = left
		}
		return (l.Level-top.Level)*math.Abs(end.Slope-top.Slope) < (end.Level-top.Level)*math.Abs(l.Slope-top.Slope)
	})
}

// LogSimulatedKG estimates LogKG from draws of Z. Each draw counts the gain over the line that is
// highest now, whose own change has mean 0, so the estimate is unbiased and never negative.
// It overwrites lines.
func LogSimulatedKG(lines []Line, draws []float64) float64 {
	lines = upperEnvelope(lines)
	now := lines[highest(lines, 0)]
	var sum float64
	for _, z := range draws {
		sum += lines[highest(lines, z)].at(z) - now.at(z)
	}
	return math.Log(sum / float64(len(draws)))
}
