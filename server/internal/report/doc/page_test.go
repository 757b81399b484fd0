package doc

import (
	"bytes"
	"html/template"
	"slices"
	"strings"
	"testing"
)

// A sketch is a drawing of so many panels, of 300 bytes each.
type sketch int

func (s sketch) SVG() []byte                { return []byte("<svg/>") }
func (s sketch) PNG() ([]byte, error)       { return nil, nil }
func (s sketch) InlineScale() template.HTML { return "" }
func (s sketch) Key() []KeyEntry            { return nil }
func (s sketch) Inline() []template.HTML {
	return slices.Repeat([]template.HTML{template.HTML(strings.Repeat(".", 300))}, int(s))
}

func TestAFullPageDropsFilesThenItsHeaviestFigures(t *testing.T) {
	figures := []*Figure{{Number: 1, Drawing: sketch(8)}, {Number: 2, Drawing: sketch(1)}}
	for room, want := range map[int][4]bool{30: {true, true, true, true}, 12: {true, false, true, true}, 9: {true, false, true, false}, 5: {false, false, true, false}} {
		d := draw(figures, room*300)
		if got := [4]bool{d[1].Panels != nil, d[1].File != "", d[2].Panels != nil, d[2].File != ""}; got != want {
			t.Errorf("with room for %d panels, the heavy figure, its file, the light one and its file are kept %v, want %v", room, got, want)
		}
	}
}

func TestFiguresAreNumberedThroughTheSections(t *testing.T) {
	var d Document
	for _, figures := range []int{2, 0, 1} {
		var s Section
		for range figures {
			s.Blocks = append(s.Blocks, Block{Figure: &Figure{Drawing: sketch(1), Slug: "maps"}})
		}
		d.Add(s)
	}
	if last := d.Figures()[2].FileName("png"); len(d.Sections) != 2 || last != "figure-03-maps.png" {
		t.Errorf("there are %d sections, and the last figure is %s", len(d.Sections), last)
	}
}

func TestEveryStringStaysText(t *testing.T) {
	const harm = `"><script>`
	entries := []Entry{{Text: harm, Aside: harm, Hint: harm}, Name(harm)}
	d := Document{Name: harm, Description: harm, Answer: Answer{Cell: harm, Warnings: []string{harm}, Notes: []string{harm}}}
	d.Add(Section{Title: harm, Blocks: []Block{
		{Text: harm, Fold: harm, Code: harm, Terms: []Term{{harm, harm}}},
		{Table: &Table{Head: entries, Key: entries, Groups: []Group{{harm, 2}}, Rows: []Row{{Entries: entries}}}},
		{Figure: &Figure{Drawing: sketch(1), Title: harm, Caption: harm}},
	}})
	page, err := d.Page()
	if err != nil {
		t.Fatal(err)
	}
	if html, err := page.HTML(); err != nil || bytes.Contains(html, []byte("<script")) || !bytes.Contains(html, []byte("&lt;script")) {
		t.Errorf("the page is %s (error: %v)", html, err)
	}
}
