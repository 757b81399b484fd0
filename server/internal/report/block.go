package report

import (
	"fmt"
	"slices"
	"unicode/utf8"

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

// A table's entries are numbers, set flush right, unless their class is "words" or "name".
type table struct {
	Class string
	// Groups, if there are any, stand above the columns and cover them all.
	Groups []group
	Head   []entry
	Rows   []row
	// Key has a sample of each class of entry, whose Hint is the meaning.
	Key []entry
}

// A group is the heading of some neighbouring columns.
type group struct {
	Text string
	Span int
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

const className = "name"

// name sets a label flush left, and on one line unless it is long.
func name(text string) entry {
	const longest = 24
	return entry{Text: text, Class: either(utf8.RuneCountInString(text) > longest, "words", className)}
}

// dashes fills columns that have nothing to say.
func dashes(count int) []entry { return slices.Repeat(entries("–"), count) }

// roomyColumns is how many columns fit across a printed page in ordinary type.
const roomyColumns = 11

// Crowded reports whether the table needs small type on paper. A grid table has that anyway.
func (t table) Crowded() bool { return t.Groups == nil && len(t.Head) > roomyColumns }

// columnsFor returns how many panels share a row in a figure of so many.
func columnsFor(panels int) int {
	if panels <= 2 || panels == 4 {
		return 2
	}
	return 3
}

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
