// Package chart draws the report's figures with gonum/plot. A Figure is a grid of panels with
// one key. It renders whole, as an SVG or PNG file, or piece by piece for a page that lays the
// panels out to suit the screen. The package knows nothing of studies.
package chart

import (
	"bytes"
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

const (
	fullWidth = 648 // points, of a row of panels
	gutter    = 12
	keyLine   = 15
	printDPI  = 300
)

// A Figure is a set of panels that are read together.
type Figure struct {
	// Columns is 2 or 3: the panels that make a full row. It sets their size.
	Columns int
	Panels  []Panel
	// Scale, if any, is that of all the panels, and ScaleLabel says what it measures.
	Scale      *Scale
	ScaleLabel string
}

const (
	sharedScaleWidth  = 318
	sharedScaleHeight = scaleHeight + 10
)

func (f Figure) drawScale(c draw.Canvas) {
	c.FillText(labelText, vg.Point{X: c.Min.X + 12, Y: c.Max.Y - 11}, fit(f.ScaleLabel, labelText, c.Size().X-12))
	f.Scale.draw(c)
}

// footHeight returns the room below the panels of a file: for the key, and for any shared scale.
func (f Figure) footHeight(width vg.Length) vg.Length {
	_, height := placeKey(f.key(), width)
	if f.Scale != nil {
		height += sharedScaleHeight
	}
	return height
}

func (f Figure) panelWidth() vg.Length {
	return (fullWidth - gutter*vg.Length(f.Columns-1)) / vg.Length(f.Columns)
}

// panelSize keeps text the same size on the page however many panels share a row.
func (f Figure) panelSize(p Panel) (width, height vg.Length) {
	width = f.panelWidth()
	height = 0.66 * width
	if f.Columns > 2 {
		height = 0.86 * width
	}
	if p.Rows > 0 {
		height = 52 + rowHeight*vg.Length(p.Rows)
	}
	if p.Scale != nil {
		height += scaleHeight + 40
	} else if f.Scale != nil {
		height += 20
	}
	return width, height
}

// titleRoom returns what the longest title needs beyond one line. All panels get it, so that their
// axes stay level.
func (f Figure) titleRoom() (extra vg.Length) {
	for _, p := range f.Panels {
		extra = max(extra, titleLine*vg.Length(len(p.title(f.panelWidth()))-1))
	}
	return extra
}

// SVG returns the whole figure, with its key, as an SVG file.
func (f Figure) SVG() []byte {
	width, height := f.size()
	return svgFile(width, height, f.draw)
}

// PNG returns the whole figure, with its key, at a resolution fit for print.
func (f Figure) PNG() ([]byte, error) {
	canvas := vgimg.NewWith(vgimg.UseWH(f.size()), vgimg.UseDPI(printDPI))
	f.draw(draw.New(canvas))
	var file bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: canvas}).WriteTo(&file); err != nil {
		return nil, fmt.Errorf("encoding a figure as PNG: %w", err)
	}
	return file.Bytes(), nil
}

// tiles returns the arrangement of the panels in a file, and the size of the area they cover.
func (f Figure) tiles() (tiles draw.Tiles, width, height vg.Length) {
	tiles = draw.Tiles{Cols: min(f.Columns, len(f.Panels)), PadX: gutter, PadY: gutter}
	tiles.Rows = (len(f.Panels) + tiles.Cols - 1) / tiles.Cols
	width, height = f.panelSize(f.Panels[0])
	height += f.titleRoom()
	return tiles, vg.Length(tiles.Cols)*(width+gutter) - gutter, vg.Length(tiles.Rows)*(height+gutter) - gutter
}

func (f Figure) size() (width, height vg.Length) {
	_, width, height = f.tiles()
	return width + 2*gutter, height + f.footHeight(width) + 3*gutter
}

func (f Figure) draw(c draw.Canvas) {
	fill(c, color.White, c.Path())
	c = draw.Crop(c, gutter, -gutter, gutter, -gutter)
	tiles, width, _ := f.tiles()
	key := f.key()
	places, keyHeight := placeKey(key, width)
	for i, layer := range key {
		drawKeyEntry(c, layer, vg.Point{X: c.Min.X + places[i].X, Y: c.Min.Y + keyHeight - places[i].Y}, width)
	}
	if f.Scale != nil {
		f.drawScale(draw.Crop(c, 0, min(sharedScaleWidth-width, 0), keyHeight, keyHeight+sharedScaleHeight-c.Size().Y))
	}
	c.Min.Y += f.footHeight(width) + gutter
	extra := f.titleRoom()
	for i, panel := range f.Panels {
		panel.draw(tiles.At(c, i%tiles.Cols, i/tiles.Cols), extra)
	}
}
