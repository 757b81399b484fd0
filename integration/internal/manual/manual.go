// Package manual reads the fenced blocks of the project's pages, so that tests can run exactly
// what a reader is told to type.
//
// The first word after a fence is the block's language. Further words are tags, which Markdown
// viewers do not show: a page can name a file ("```yaml study.yaml") or mark a block for a test.
package manual

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// A Block is one fenced block.
type Block struct {
	Language string
	Tags     []string
	Text     string // without the fences; each line ends in a newline
	Line     int    // of the opening fence
}

// A Page is the blocks of one Markdown file, in order.
type Page []Block

// Read returns the blocks of a page, given by its path from the top of the repository, such as
// "docs/tutorial.md". It fails the test if the page is missing or leaves a block open.
func Read(t testing.TB, path string) Page {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(harness.Root(t), path))
	if err != nil {
		t.Fatal(err)
	}
	var page Page
	var open *Block
	for i, line := range strings.Split(string(text), "\n") {
		info, isFence := strings.CutPrefix(line, "```")
		switch {
		case isFence && open == nil:
			open = &Block{Line: i + 1}
			if words := strings.Fields(info); len(words) > 0 {
				open.Language, open.Tags = words[0], words[1:]
			}
		case isFence:
			page, open = append(page, *open), nil
		case open != nil:
			open.Text += line + "\n"
		}
	}
	if open != nil {
		t.Fatalf("%s:%d: the block is never closed", path, open.Line)
	}
	return page
}

// In returns the blocks in one language. It fails the test if there are none.
func (p Page) In(t testing.TB, language string) Page {
	t.Helper()
	blocks := slices.DeleteFunc(slices.Clone(p), func(b Block) bool { return b.Language != language })
	if len(blocks) == 0 {
		t.Fatalf("the page has no %s block", language)
	}
	return blocks
}

// Tagged returns the first block with a tag. It fails the test if there is none.
func (p Page) Tagged(t testing.TB, tag string) Block {
	t.Helper()
	i := slices.IndexFunc(p, func(b Block) bool { return slices.Contains(b.Tags, tag) })
	if i < 0 {
		t.Fatalf("the page has no block tagged %q", tag)
	}
	return p[i]
}

// Text joins the blocks into one script.
func (p Page) Text() string {
	var text strings.Builder
	for _, block := range p {
		text.WriteString(block.Text)
	}
	return text.String()
}
