package part

import (
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
)

// A Plate is a figure in the making.
type Plate struct {
	chart.Figure
	// Slug, Title and Caption are those of a [doc.Figure].
	Slug, Title, Caption string
}

// Block returns the finished figure, or an empty block for nil.
func (p *Plate) Block() doc.Block {
	if p == nil {
		return doc.Block{}
	}
	return doc.Block{Figure: &doc.Figure{Drawing: p.Figure, Columns: p.Columns, Slug: p.Slug, Title: p.Title, Caption: p.Caption}}
}
