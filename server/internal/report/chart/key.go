package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/leadline-opt/leadline/server/internal/report/doc"
)

const (
	swatchWidth  = 18
	swatchHeight = 11
	swatchGap    = 4
)

// Key returns an entry for each labelled layer that has something to show.
func (f Figure) Key() []doc.KeyEntry {
	var entries []doc.KeyEntry
	for _, layer := range f.key() {
		entries = append(entries, doc.KeyEntry{Swatch: svgElement(swatchWidth, swatchHeight, "", layer.swatch), Label: layer.label()})
	}
	return entries
}

// key returns one layer for each label, the topmost first.
func (f Figure) key() []Layer {
	var key []Layer
	for _, panel := range f.Panels {
		for _, layer := range slices.Backward(panel.Layers) {
			known := slices.ContainsFunc(key, func(l Layer) bool { return l.label() == layer.label() })
			if layer.label() != "" && !known {
				key = append(key, layer)
			}
		}
	}
	return key
}

// placeKey sets the entries in lines of the given width. Each place is an entry's lower left
// corner, measured right and down from the key's upper left corner.
func placeKey(key []Layer, width vg.Length) (places []vg.Point, height vg.Length) {
	at := vg.Point{Y: keyLine}
	for _, layer := range key {
		length := swatchWidth + swatchGap + labelText.Width(layer.label())
		if at.X > 0 && at.X+length > width {
			at = vg.Point{Y: at.Y + keyLine}
		}
		places = append(places, at)
		at.X += length + gutter
		height = at.Y
	}
	return places, height
}

func drawKeyEntry(c draw.Canvas, layer Layer, corner vg.Point, width vg.Length) {
	c.Rectangle = vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: swatchWidth, Y: swatchHeight})}
	layer.swatch(c)
	label := fit(layer.label(), labelText, width-swatchWidth-swatchGap)
	c.FillText(labelText, vg.Point{X: c.Max.X + swatchGap, Y: c.Min.Y + 1.5}, label)
}
