package doc

import (
	"fmt"
	"html/template"
	"slices"
	"unicode/utf8"
)

// A Section is a numbered part of the page. ID is its anchor.
type Section struct {
	ID, Title string
	Blocks    []Block
}

// A Block has one kind of content. All its strings are text, never markup.
type Block struct {
	// Fold, if set, is the heading behind which the block is folded away.
	Fold     string
	Text     string
	Warnings []string
	Table    *Table
	Figure   *Figure
	Terms    []Term
	Code     string
}

// Paragraph returns a block of text.
func Paragraph(format string, args ...any) Block { return Block{Text: fmt.Sprintf(format, args...)} }

// A Term is a line of a definition list.
type Term struct{ Name, Text string }

// A Table has entries that are numbers, set flush right, unless their class is "words" or "name".
type Table struct {
	Class string
	// Groups, if there are any, stand above the columns and cover them all.
	Groups []Group
	Head   []Entry
	Rows   []Row
	// Key has a sample of each class of entry, whose Hint is the meaning.
	Key []Entry
}

// ClassCards is that of a table in which every column matters. On a phone each row is set as a card.
const ClassCards = "cards"

// Label returns the heading that an entry in the given column needs on a card, or nothing.
func (t Table) Label(column int) string { return When(t.Class == ClassCards, t.Head[column].Text) }

// A Group is the heading of some neighbouring columns.
type Group struct {
	Text string
	Span int
}

// A Row begins with its heading.
type Row struct {
	Class   string
	Entries []Entry
}

// An Entry is one field of a table.
type Entry struct {
	Text, Class string
	// Aside is set smaller, below the text.
	Aside string
	// Hint appears when the pointer rests on the entry.
	Hint string
}

// Entries returns a plain entry for each text.
func Entries(texts ...string) []Entry {
	all := make([]Entry, len(texts))
	for i, text := range texts {
		all[i].Text = text
	}
	return all
}

// Words returns an entry that is set flush left, and may take several lines.
func Words(text string) Entry { return Entry{Text: text, Class: "words"} }

// ClassName is the class of an entry that is a label.
const ClassName = "name"

// Name sets a label flush left, and on one line unless it is long.
func Name(text string) Entry {
	const longest = 24
	return Entry{Text: text, Class: Either(utf8.RuneCountInString(text) > longest, "words", ClassName)}
}

// Dashes fills columns that have nothing to say.
func Dashes(count int) []Entry { return slices.Repeat(Entries("–"), count) }

// RoomyColumns is how many columns fit across a printed page in ordinary type.
const RoomyColumns = 11

// Crowded reports whether the table needs small type on paper. A grid table has that anyway.
func (t Table) Crowded() bool { return t.Groups == nil && len(t.Head) > RoomyColumns }

// A Figure is a drawing with its words.
type Figure struct {
	Drawing
	// Number is given by the document. Columns is how many panels share a row on a wide page.
	Number, Columns int
	// Slug is the ASCII part of the file's name. Title says what is shown, and Caption how to read it.
	Slug, Title, Caption string
}

// A Drawing renders whole, as a file, or piece by piece for a page that lays it out to suit the screen.
type Drawing interface {
	SVG() []byte
	PNG() ([]byte, error)
	// Inline returns each panel as an svg element, and InlineScale the scale that they share, if any.
	Inline() []template.HTML
	InlineScale() template.HTML
	Key() []KeyEntry
}

// FileName returns the name under which the figure is saved.
func (f *Figure) FileName(extension string) string {
	return fmt.Sprintf("figure-%02d-%s.%s", f.Number, f.Slug, extension)
}

// A KeyEntry explains one kind of mark, for a page to set in its own type.
type KeyEntry struct {
	Swatch template.HTML
	Label  string
}
