package chart

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"
)

func TestContourFollowsACircleAndLeavesGaps(t *testing.T) {
	var nodes []vg.Length
	for i := range 41 {
		nodes = append(nodes, vg.Length(i-20))
	}
	circle := field{nodes, nodes, func(i, j int) float64 {
		if nodes[i] > 0 && nodes[j] > 0 {
			return math.NaN()
		}
		return math.Hypot(nodes[i].Points(), nodes[j].Points()) - 12.5
	}}
	length := 0.0
	for _, segment := range circle.contour() {
		for _, p := range segment {
			if r := math.Hypot(p.X.Points(), p.Y.Points()); !(math.Abs(r-12.5) < 0.02) {
				t.Fatalf("the contour passes %v, at radius %v", p, r)
			}
		}
		d := segment[1].Sub(segment[0])
		length += math.Hypot(d.X.Points(), d.Y.Points())
	}
	if want := 0.75 * 2 * math.Pi * 12.5; math.Abs(length-want) > 0.1 {
		t.Errorf("the contour is %v long, want three quarters of the circle: %v", length, want)
	}
}

func TestAValueAtALimitHasASafeColour(t *testing.T) {
	low, high := 2.0, 6.0
	scale := Limited([]float64{0, 1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9}, &low, &high)
	for v, safe := range map[float64]bool{0: false, 1.999: false, 2: true, 4: true, 6: true, 6.001: false, 9: false} {
		if r, _, b, _ := scale.Fill(v).RGBA(); (b > r) != safe {
			t.Errorf("%v has the colour %v", v, scale.Fill(v))
		}
	}
}

func TestDarkerIsBetter(t *testing.T) {
	values := []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}
	lightness := func(s *Scale, v float64) uint8 { return color.GrayModel.Convert(s.Fill(v)).(color.Gray).Y }
	more, less := Ranked(values, false), Ranked(values, true)
	for _, v := range values[3:] {
		if lightness(more, v) >= lightness(more, v-3) || lightness(less, v) <= lightness(less, v-3) {
			t.Errorf("from %v to %v the scales do not darken towards their better ends", v-3, v)
		}
	}
}

func TestPatchesLeavePaperBetweenCells(t *testing.T) {
	red := color.RGBA{R: 255, A: 255}
	redPixels := func(layer Layer) (n int) {
		file, err := Figure{Columns: 3, Panels: []Panel{{X: Span("x", 0, 1), Y: Span("y", 0, 1), Layers: []Layer{layer}}}}.PNG()
		if err != nil {
			t.Fatal(err)
		}
		picture, err := png.Decode(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		for y := range picture.Bounds().Dy() {
			for x := range picture.Bounds().Dx() {
				if color.RGBAModel.Convert(picture.At(x, y)) == red {
					n++
				}
			}
		}
		return n
	}
	fills := []color.Color{red, red, red, red}
	tiles := redPixels(Tiles{Lattice: Lattice{[]float64{0, 1}, []float64{0, 1}}, Fills: fills})
	patches := redPixels(Patches{At: []XY{{0, 0}, {0, 1}, {1, 0}, {1, 1}}, Fills: fills})
	if patches == 0 || patches > tiles/20 {
		t.Errorf("four patches cover %d pixels, and four tiles %d", patches, tiles)
	}
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		finite := rapid.Float64Range(-1e300, 1e300)
		wild := rapid.OneOf(finite, rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1)}))
		v := rapid.SliceOfN(wild, 6, 6).Draw(t, "values")
		places, intervals := []XY{{v[0], v[1]}, {v[2], v[3]}}, []Interval{{v[0], v[1], v[4]}, {v[2], v[3], v[5]}}
		svg := string(Figure{Columns: 2, Panels: []Panel{{
			X: Span("x", v[0], v[2]), Y: Span("y", v[1], v[3]), Scale: Ranked(v, false),
			Layers: []Layer{Points{At: places}, Lines{Runs: [][]XY{places}}, Band{Intervals: intervals}, Bars{Intervals: intervals}},
		}}}.SVG())
		if strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
			t.Fatalf("the drawing holds a number that is not finite:\n%s", svg)
		}
	})
}

func TestALongTitleIsWhole(t *testing.T) {
	for _, title := range []string{strings.Repeat("W", 128), strings.Repeat("a rule with a cap, ", 6) + "the last"} {
		short := Figure{Columns: 3, Panels: []Panel{{Title: "short"}}}
		long := Figure{Columns: 3, Panels: []Panel{{Title: "short"}, {Title: title}}}
		lines := long.Panels[1].title(long.panelWidth())
		if strings.Join(lines, "") != title || slices.ContainsFunc(lines, func(line string) bool { return titleText.Width(line) > long.panelWidth() }) {
			t.Errorf("the lines are %q", lines)
		}
		_, low := short.size()
		if _, high := long.size(); high-low != titleLine*vg.Length(len(lines)-1) {
			t.Errorf("%d lines make the figure higher by %v", len(lines), high-low)
		}
	}
}
