package report

import (
	"fmt"

	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

type section struct {
	ID, Title string
	Blocks    []block
}

// A block has one kind of content. All its strings are text, never markup.
type block struct {
	// Fold, if set, is the heading behind which the block is folded away.
	Fold     string
	Text     string
	Warnings []string
	Table    *table
	Plate    *plate
	Terms    []term
	Code     string
}

func paragraph(format string, args ...any) block { return block{Text: fmt.Sprintf(format, args...)} }

// A term is a line of a definition list.
type term struct{ Name, Text string }

// A table's entries are numbers, set flush right, unless their class is "words".
type table struct {
	Class string
	// Across, if set, stands above every column but the first.
	Across string
	Head   []entry
	Rows   []row
	// Key has a sample of each class of entry, whose Hint is the meaning.
	Key []entry
}

// The first entry of a row is its heading.
type row struct {
	Class   string
	Entries []entry
}

type entry struct {
	Text, Class string
	// Aside is set smaller, below the text.
	Aside string
	// Hint appears when the pointer rests on the entry.
	Hint string
}

func entries(texts ...string) []entry {
	all := make([]entry, len(texts))
	for i, text := range texts {
		all[i].Text = text
	}
	return all
}

func words(text string) entry { return entry{Text: text, Class: "words"} }

// Span returns the columns that Across covers.
func (t table) Span() int { return len(t.Head) - 1 }

// roomyColumns is how many columns fit across a printed page in ordinary type.
const roomyColumns = 11

// Crowded reports whether the table needs small type on paper. A grid table has that anyway.
func (t table) Crowded() bool { return t.Across == "" && len(t.Head) > roomyColumns }

// A plate is a figure in its place in the report.
type plate struct {
	figure.Figure
	Number int
	// Slug is the ASCII part of the file's name. Title says what is shown, and Caption how to read it.
	Slug, Title, Caption string
}

func (p *plate) FileName(extension string) string {
	return fmt.Sprintf("figure-%02d-%s.%s", p.Number, p.Slug, extension)
}
