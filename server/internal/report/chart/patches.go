package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// largestPatch is the most room, in points, that one place may claim.
	largestPatch = 13
	// mostPatches bounds the size of the drawing.
	mostPatches = 1800
)

// Patches puts a separate box on each place, as large as its neighbours allow, so that the paper
// shows where there are none. Of places too close to tell apart, one is drawn.
type Patches struct {
	// Label explains the hatching.
	Label string
	At    []XY
	Fills []color.Color
	// Hatched is empty, or has a value for each place.
	Hatched []bool
	// Foremost, if set, is the fill that wins among such places.
	Foremost color.Color
}

func (p Patches) label() string { return labelIf(slices.Contains(p.Hatched, true), p.Label) }

func (Patches) swatch(c draw.Canvas) { Region{}.swatch(c) }

// A spot is a square of the paper, by column and row.
type spot [2]int

func spotOf(p vg.Point, side vg.Length) spot { return spot{int(p.X / side), int(p.Y / side)} }

func (p Patches) paint(f frame) {
	side := vg.Length(2)
	centres, drawn := p.distinct(f, side)
	for len(centres) > mostPatches {
		side++
		centres, drawn = p.distinct(f, side)
	}
	neighbours := map[spot][]vg.Point{}
	for _, centre := range centres {
		neighbours[spotOf(centre, largestPatch)] = append(neighbours[spotOf(centre, largestPatch)], centre)
	}
	var areas areas
	var hatching vg.Path
	for i, centre := range centres {
		// Two boxes keep apart along the axis on which their places are further apart.
		room, home := vg.Point{X: largestPatch, Y: largestPatch}, spotOf(centre, largestPatch)
		for k := range 9 {
			for _, other := range neighbours[spot{home[0] + k%3 - 1, home[1] + k/3 - 1}] {
				dx, dy := math.Abs((other.X - centre.X).Points()), math.Abs((other.Y - centre.Y).Points())
				if dx > dy {
					room.X = min(room.X, vg.Length(dx))
				} else if dy > 0 {
					room.Y = min(room.Y, vg.Length(dy))
				}
			}
		}
		half := vg.Point{X: max(room.X/2-0.7, 0.7*side), Y: max(room.Y/2-0.7, 0.7*side)}
		box := vg.Rectangle{Min: f.clamp(centre.Sub(half)), Max: f.clamp(centre.Add(half))}
		areas.add(p.Fills[drawn[i]], box)
		if len(p.Hatched) > 0 && p.Hatched[drawn[i]] {
			hatching = append(hatching, hatch(box, 6, everywhere)...)
		}
	}
	areas.fill(f.Canvas)
	strokeHatching(f.Canvas, hatching)
}

// distinct keeps one place in each spot of the given side, and returns its point and its index.
func (p Patches) distinct(f frame, side vg.Length) (centres []vg.Point, drawn []int) {
	taken := map[spot]int{}
	for i, place := range p.At {
		centre := f.at(place.X, place.Y)
		if earlier, found := taken[spotOf(centre, side)]; found && p.Fills[i] == p.Foremost {
			drawn[earlier] = i
		} else if !found && f.Contains(centre) {
			taken[spotOf(centre, side)] = len(centres)
			centres, drawn = append(centres, centre), append(drawn, i)
		}
	}
	return centres, drawn
}
