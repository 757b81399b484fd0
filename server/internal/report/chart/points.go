package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Mark is a shape with its colours.
type Mark int

// The marks.
const (
	Dot Mark = iota
	Cross
	Star
	Ring
	Triangle
	Diamond
	Square
	Speck
	Chip
	Seal
)

// A look has corners on a circle, the first at the top unless it is turned. With an inner radius every second corner
// lies on that; without corners it is the circle itself.
type look struct {
	corners      int
	turn         float64
	outer, inner vg.Length
	fill, edge   color.Color
}

var looks = map[Mark]look{
	Dot:      {outer: 2.3, fill: ink, edge: color.White},
	Cross:    {outer: 2.6, fill: orange, edge: color.White},
	Star:     {corners: 10, outer: 5.8, inner: 2.5, fill: yellow, edge: ink},
	Ring:     {outer: 2.3, fill: color.White, edge: ink},
	Triangle: {corners: 3, outer: 4, fill: color.White, edge: ink},
	Diamond:  {corners: 4, outer: 3.8, fill: color.White, edge: blue},
	Square:   {corners: 4, turn: math.Pi / 4, outer: 3, fill: midBlue, edge: ink},
	Chip:     {corners: 4, turn: math.Pi / 4, outer: 1.7, fill: color.White, edge: slate},
	Seal:     {outer: 3.6, fill: yellow, edge: ink},
	Speck:    {outer: 1.3, fill: slate, edge: color.White},
}

// Points marks places.
type Points struct {
	Label string
	Mark  Mark
	At    []XY
}

func (p Points) label() string { return labelIf(len(p.At) > 0, p.Label) }

func (p Points) swatch(c draw.Canvas) { p.Mark.draw(c, []vg.Point{c.Center()}, 0.85) }

func (p Points) paint(f frame) {
	// Marks that would hide each other are drawn once, which bounds the size of the drawing.
	const apart = 2
	taken := map[spot]bool{}
	var centres []vg.Point
	for _, place := range p.At {
		centre := f.at(place.X, place.Y)
		if f.Contains(centre) && !taken[spotOf(centre, apart)] {
			taken[spotOf(centre, apart)] = true
			centres = append(centres, centre)
		}
	}
	size := vg.Length(1)
	if f.Size().X < 200 || len(centres) > 150 {
		size = 0.78
	}
	p.Mark.draw(f.Canvas, centres, size)
}

func (m Mark) draw(c draw.Canvas, centres []vg.Point, size vg.Length) {
	l := looks[m]
	l.outer, l.inner = size*l.outer, size*l.inner
	var path vg.Path
	for _, centre := range centres {
		if m == Cross {
			up, down := vg.Point{X: l.outer, Y: l.outer}, vg.Point{X: l.outer, Y: -l.outer}
			path = append(path, polylines([]vg.Point{centre.Sub(up), centre.Add(up)}, []vg.Point{centre.Sub(down), centre.Add(down)})...)
		} else {
			path = append(path, l.outline(centre)...)
		}
	}
	// The edge goes underneath, so that crowded marks merge instead of erasing each other.
	if m == Cross {
		stroke(c, draw.LineStyle{Color: l.edge, Width: 3 * size}, path)
		stroke(c, draw.LineStyle{Color: l.fill, Width: 1.5 * size}, path)
		return
	}
	stroke(c, draw.LineStyle{Color: l.edge, Width: min(1.5*size, 0.7*l.outer)}, path)
	fill(c, l.fill, path)
}

func (l look) outline(centre vg.Point) vg.Path {
	corners := make([]vg.Point, l.corners)
	for i := range corners {
		radius := l.outer
		if l.inner > 0 && i%2 == 1 {
			radius = l.inner
		}
		sin, cos := math.Sincos(l.turn + 2*math.Pi*float64(i)/float64(l.corners))
		corners[i] = centre.Add(vg.Point{X: radius * vg.Length(sin), Y: radius * vg.Length(cos)})
	}
	path := polylines(corners)
	if l.corners == 0 {
		path.Move(centre.Add(vg.Point{X: l.outer}))
		path.Arc(centre, l.outer, 0, 2*math.Pi)
	}
	path.Close()
	return path
}

func labelIf(shown bool, label string) string {
	if !shown {
		return ""
	}
	return label
}
