// Package doc holds headings, sentences, tables and figures as data, and sets them as one HTML page
// that loads nothing from outside. It knows nothing of studies.
package doc

import "time"

// A Document is ready to be rendered, by any number of goroutines.
type Document struct {
	Name, Description string
	// Latest is the time of the last result, or zero.
	Latest   time.Time
	Answer   Answer
	Sections []Section
}

// Add appends a section unless it has no blocks, and numbers its figures.
func (d *Document) Add(s Section) {
	if len(s.Blocks) > 0 {
		d.Sections = append(d.Sections, s)
	}
	for i, f := range d.Figures() {
		f.Number = i + 1
	}
}

// Figures returns those of all sections, in order.
func (d *Document) Figures() []*Figure {
	var figures []*Figure
	for _, s := range d.Sections {
		for _, b := range s.Blocks {
			if b.Figure != nil {
				figures = append(figures, b.Figure)
			}
		}
	}
	return figures
}

// An Answer opens the page.
type Answer struct {
	Status Status
	// The sentence is Before, Cell and After, with Cell in bold.
	Before, Cell, After string
	Warnings, Notes     []string
	Glossary            []Term
}

// A Status is a study's state in a word or two.
type Status struct {
	Text string
	// Class is the style of its badge.
	Class string
}
