package chart

import (
	"image/color"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/plot/palette/brewer"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/leadline-opt/leadline/server/internal/number"
)

const scaleHeight = 28

// A Scale sorts values into classes, each with a colour. The classes have round borders and hold
// about as many values each, so that a few collapses do not flatten all the rest.
type Scale struct {
	borders []float64
	fills   []color.Color // one more than borders
	// closedAbove is the lower limit, if any: the one border that belongs to the class above it.
	closedAbove *float64
	limits      []float64
}

// Ranked returns a scale that darkens towards the better end of values.
func Ranked(values []float64, lessIsBetter bool) *Scale {
	s := &Scale{borders: borders(values, 6)}
	s.fills = shades("YlGnBu", len(s.borders)+1)
	if lessIsBetter {
		slices.Reverse(s.fills)
	}
	return s
}

// Limited returns a scale that is blue from low to high, limits included, and orange beyond
// them. It darkens away from the limit. Either limit may be nil.
func Limited(values []float64, low, high *float64) *Scale {
	var below, within, above []float64
	for _, v := range values {
		switch {
		case low != nil && v < *low:
			below = append(below, v)
		case high != nil && v > *high:
			above = append(above, v)
		default:
			within = append(within, v)
		}
	}
	s := &Scale{closedAbove: low}
	classes := 3
	if low != nil && high != nil {
		classes = 2
	}
	extend := func(values []float64, palette string, darkFirst bool) {
		inner := borders(values, classes)
		fills := shades(palette, len(inner)+1)
		if darkFirst {
			slices.Reverse(fills)
		}
		s.borders, s.fills = append(s.borders, inner...), append(s.fills, fills...)
	}
	if low != nil {
		extend(below, "Oranges", true)
		s.borders, s.limits = append(s.borders, *low), append(s.limits, *low)
	}
	extend(within, "Blues", low == nil)
	if high != nil {
		s.borders, s.limits = append(s.borders, *high), append(s.limits, *high)
		extend(above, "Oranges", false)
	}
	return s
}

// Paler returns the scale with its colours mixed with white, as a ground for coloured lines.
func (s Scale) Paler() *Scale {
	s.fills = slices.Clone(s.fills)
	for i, with := range s.fills {
		r, g, b, _ := with.RGBA()
		s.fills[i] = color.RGBA64{R: uint16((r + 0xffff) / 2), G: uint16((g + 0xffff) / 2), B: uint16((b + 0xffff) / 2), A: 0xffff}
	}
	return &s
}

// Fill returns the colour of v's class.
func (s *Scale) Fill(v float64) color.Color {
	return s.fills[sort.Search(len(s.borders), func(i int) bool {
		return v < s.borders[i] || v == s.borders[i] && (s.closedAbove == nil || v != *s.closedAbove)
	})]
}

// borders returns round numbers that cut values into at most the given number of classes.
func borders(values []float64, classes int) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	if len(sorted) == 0 {
		return nil
	}
	slices.Sort(sorted)
	quantile := func(class float64) float64 { return sorted[int(class/float64(classes)*float64(len(sorted)-1))] }
	low, high := sorted[0], sorted[len(sorted)-1]
	// A closer border would only show the rounding error in values that are all the same.
	least := 1e-9 * max(math.Abs(low), math.Abs(high))
	var cuts []float64
	for class := 1.0; class < float64(classes); class++ {
		// The slack keeps a border round where many values are the same.
		slack := 0.01*high - 0.01*quantile(class)
		if cut := number.Roundest(quantile(class-0.3), quantile(class+0.3)+slack); cut > low+least && cut < high-least {
			cuts, low = append(cuts, cut), cut
		}
	}
	return cuts
}

// shades returns up to 6 colours of a ColorBrewer palette, light to dark. It leaves out the
// lightest, which looks like paper, and the two darkest, which hide marks.
func shades(name string, count int) []color.Color {
	palette, err := brewer.GetPalette(brewer.TypeSequential, name, 9)
	if err != nil {
		panic(err) // The names are constants of this file.
	}
	fills := make([]color.Color, count)
	for i := range fills {
		if count <= 3 {
			fills[i] = palette.Colors()[2+i*3/2]
		} else {
			fills[i] = palette.Colors()[1+i*5/(count-1)]
		}
	}
	return fills
}

// draw sets the classes side by side, with each border written under its place.
func (s *Scale) draw(c draw.Canvas) {
	c = draw.Crop(c, 12, -6, 0, 0)
	width := c.Size().X / vg.Length(len(s.fills))
	left := func(class int) vg.Length { return c.Min.X + vg.Length(class)*width }
	bottom, top := c.Min.Y+13, c.Min.Y+21
	for i, with := range s.fills {
		fill(c, with, vg.Rectangle{Min: vg.Point{X: left(i), Y: bottom}, Max: vg.Point{X: left(i + 1), Y: top}}.Path())
	}
	var written vg.Length
	for i, border := range s.borders {
		style, label, x := tickText, number.Exact(border), left(i+1)
		isLimit := slices.Contains(s.limits, border)
		if isLimit {
			style, label = labelText, "limit "+label
			c.StrokeLine2(contourStroke, x, bottom-2, x, top+2)
		}
		style.XAlign = draw.XCenter
		if half := style.Width(label) / 2; isLimit || x-half > written+2 {
			c.FillText(style, vg.Point{X: x, Y: c.Min.Y}, label)
			written = x + half
		}
	}
}
