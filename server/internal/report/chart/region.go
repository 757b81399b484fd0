package chart

import (
	"image/color"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Region hatches the area where a quantity is above 0, and draws the contour at 0. The quantity
// is given at each node of the lattice, and taken as linear between them. Next to a node where it
// is NaN nothing is drawn. With a single row, the region is a set of upright strips.
type Region struct {
	Label string
	Lattice
	Excess []float64
	// Bare leaves the hatching to another layer, and Unlined the contour.
	Bare, Unlined bool
}

var contourStroke = draw.LineStyle{Color: ink, Width: 1.2}

// strokeHatching edges the lines with white, or the darkest fills, which are the best, would pass for safe.
func strokeHatching(c draw.Canvas, lines vg.Path) {
	stroke(c, draw.LineStyle{Color: color.NRGBA{0xff, 0xff, 0xff, 0xa0}, Width: 1.5}, lines)
	stroke(c, draw.LineStyle{Color: color.NRGBA{ink.R, ink.G, ink.B, 0x80}, Width: 0.5}, lines)
}

func (r Region) label() string {
	return labelIf(slices.ContainsFunc(r.Excess, func(v float64) bool { return v > 0 }), r.Label)
}

func (Region) swatch(c draw.Canvas) {
	stroke(c, draw.LineStyle{Color: ink, Width: 0.6}, hatch(c.Rectangle, 5, everywhere))
}

func (r Region) paint(f frame) {
	field := r.onPaper(f)
	if !r.Bare {
		strokeHatching(f.Canvas, hatch(f.Rectangle, 8, func(p vg.Point) bool { return field.at(p) > 0 }))
	}
	if len(r.Y) > 1 && !r.Unlined {
		field.outline(f, contourStroke)
	}
}

// A Contour draws only the line of a [Region], in a stroke of its own.
type Contour struct {
	Label  string
	Stroke Stroke
	Lattice
	Excess []float64
}

func (c Contour) label() string { return c.Label }

func (c Contour) swatch(on draw.Canvas) { Lines{Stroke: c.Stroke}.swatch(on) }

func (c Contour) paint(f frame) {
	Region{Lattice: c.Lattice, Excess: c.Excess}.onPaper(f).outline(f, strokes[c.Stroke])
}

func (f field) outline(on frame, style draw.LineStyle) {
	contour := polylines(on.ClipLinesXY(chain(f.contour())...)...)
	stroke(on.Canvas, draw.LineStyle{Color: color.White, Width: style.Width + 1.2}, contour)
	stroke(on.Canvas, style, contour)
}

// chain joins segments that share an end, so that dashes run on along a contour.
func chain(segments [][]vg.Point) [][]vg.Point {
	const apart = 0.01
	meeting, used := map[spot][]int{}, make([]bool, len(segments))
	for i, segment := range segments {
		for _, end := range segment {
			meeting[spotOf(end, apart)] = append(meeting[spotOf(end, apart)], i)
		}
	}
	extend := func(line []vg.Point) []vg.Point {
		for {
			end := spotOf(line[len(line)-1], apart)
			at := slices.IndexFunc(meeting[end], func(i int) bool { return !used[i] })
			if at < 0 {
				return line
			}
			next := segments[meeting[end][at]]
			used[meeting[end][at]] = true
			if spotOf(next[0], apart) == end {
				line = append(line, next[1])
			} else {
				line = append(line, next[0])
			}
		}
	}
	var lines [][]vg.Point
	for i, segment := range segments {
		if !used[i] {
			used[i] = true
			line := extend(slices.Clone(segment))
			slices.Reverse(line)
			lines = append(lines, extend(line))
		}
	}
	return lines
}

func everywhere(vg.Point) bool { return true }

// hatch returns the parts of rising diagonals across box at which inside holds.
func hatch(box vg.Rectangle, spacing vg.Length, inside func(vg.Point) bool) vg.Path {
	const step = 0.5
	var lines [][]vg.Point
	// The diagonals are those of the paper, so that they run on from one box to the next.
	first := box.Min.Y + spacing*vg.Length(math.Ceil(float64((box.Min.X-box.Max.Y)/spacing)))
	for foot := first; foot < box.Max.X; foot += spacing {
		drawing := false
		for x := max(foot, box.Min.X); x <= min(foot+box.Size().Y, box.Max.X); x += step {
			p := vg.Point{X: x, Y: box.Min.Y + x - foot}
			was := drawing
			if drawing = inside(p); drawing && was {
				lines[len(lines)-1][1] = p
			} else if drawing {
				lines = append(lines, []vg.Point{p, p})
			}
		}
	}
	return polylines(lines...)
}

// A field is a region's quantity in the coordinates of the paper.
type field struct {
	xs, ys []vg.Length
	value  func(column, row int) float64
}

// onPaper repeats the outer nodes along the frame, so that the region reaches it.
func (r Region) onPaper(f frame) field {
	xs, ys := []vg.Length{f.Min.X - 1}, []vg.Length{f.Min.Y - 1}
	for _, x := range r.X {
		xs = append(xs, f.clamp(f.at(x, 0)).X)
	}
	for _, y := range r.Y {
		ys = append(ys, f.clamp(f.at(0, y)).Y)
	}
	return field{append(xs, f.Max.X+1), append(ys, f.Max.Y+1), func(column, row int) float64 {
		return r.Excess[min(max(row-1, 0), len(r.Y)-1)*len(r.X)+min(max(column-1, 0), len(r.X)-1)]
	}}
}

// at interpolates between the four nodes around p, which is within the frame.
func (f field) at(p vg.Point) float64 {
	locate := func(nodes []vg.Length, v vg.Length) (int, float64) {
		i := sort.Search(len(nodes), func(i int) bool { return nodes[i] > v }) - 1
		return i, float64((v - nodes[i]) / (nodes[i+1] - nodes[i]))
	}
	i, s := locate(f.xs, p.X)
	j, t := locate(f.ys, p.Y)
	return (1-t)*((1-s)*f.value(i, j)+s*f.value(i+1, j)) + t*((1-s)*f.value(i, j+1)+s*f.value(i+1, j+1))
}

// contour returns the segments of the contour at 0, by marching squares. gonum's own contours
// come in a different order each time and cannot leave gaps.
func (f field) contour() [][]vg.Point {
	var segments [][]vg.Point
	for j := range len(f.ys) - 1 {
		for i := range len(f.xs) - 1 {
			corners := [5][2]int{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}, {i, j}}
			var crossings []vg.Point
			known := true
			for k, from := range corners[:4] {
				to := corners[k+1]
				a, b := f.value(from[0], from[1]), f.value(to[0], to[1])
				known = known && !math.IsNaN(a)
				if (a > 0) != (b > 0) {
					p, q := vg.Point{X: f.xs[from[0]], Y: f.ys[from[1]]}, vg.Point{X: f.xs[to[0]], Y: f.ys[to[1]]}
					crossings = append(crossings, p.Add(q.Sub(p).Scale(vg.Length(a/(a-b)))))
				}
			}
			if known {
				segments = slices.AppendSeq(segments, slices.Chunk(crossings, 2))
			}
		}
	}
	return segments
}
