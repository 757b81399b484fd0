package report_test

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/leadline-opt/leadline/server/internal/report/section"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

var (
	renew       = flag.Bool("renew", false, "write the golden reports anew")
	recordAgain = flag.Bool("record", false, "record the golden reports' studies anew, with today's search")
)

func TestGoldenReports(t *testing.T) {
	for _, name := range []string{"finished", "noisy", "variants", "models", "trade-off", "short-runs", "failures", "empty"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if *recordAgain {
				record(t, name)
			}
			document, err := render(t.Context(), recorded(t, name))
			must(t, err)
			root, err := html.Parse(bytes.NewReader(document))
			must(t, err)
			var got strings.Builder
			transcribe(&got, element{root}.first(t, "main"))
			file := filepath.Join("testdata", name+".txt")
			if *renew || *recordAgain {
				must(t, os.WriteFile(file, []byte(got.String()), 0o644))
			}
			want, err := os.ReadFile(file)
			must(t, err)
			lines, wanted := strings.Split(got.String()+"\n(the end)", "\n"), strings.Split(string(want)+"\n(the end)", "\n")
			for i, line := range lines {
				if line != wanted[i] {
					t.Fatalf("%s:%d\n got: %s\nwant: %s\nIf that is meant, run: go test ./server/internal/report -run Golden -renew", file, i+1, line, wanted[i])
				}
			}
		})
	}
}

// transcribe writes a page's structure, classes and words. Of a drawing it keeps the words and the
// number of strokes in each colour, but no coordinate, since processors round those differently.
func transcribe(to *strings.Builder, e element) {
	switch {
	case e.Type == html.TextNode:
		to.WriteString(strings.Trim(e.Data, "\n"))
		return
	case e.Data == "svg":
		fmt.Fprintf(to, "[%s]", strings.Join(drawn(e), " | "))
		return
	case slices.Contains([]string{"td", "th", "dd", "small"}, e.Data):
		to.WriteString(" | ")
	case !slices.Contains([]string{"strong", "bdi", "span", "a", "time", "code"}, e.Data):
		to.WriteString("\n" + e.Data + " ")
	}
	for _, name := range []string{"id", "class", "title", "download"} {
		if value := e.attribute(name); value != "" {
			to.WriteString("{" + value + "}")
		}
	}
	for child := range e.ChildNodes() {
		transcribe(to, element{child})
	}
}

func drawn(svg element) []string {
	parts, strokes := []string{svg.attribute("aria-label")}, map[string]int{}
	for _, text := range svg.all("text") {
		parts = append(parts, text.text())
	}
	for _, path := range svg.all("path") {
		strokes[path.attribute("fill")+path.attribute("stroke")] += strings.Count(path.attribute("d"), "M")
	}
	return append(parts, strings.TrimPrefix(fmt.Sprint(strokes), "map"))
}

func render(ctx context.Context, source *subject.Source) ([]byte, error) {
	document, err := section.Write(ctx, source)
	if err != nil {
		return nil, err
	}
	page, err := document.Page()
	if err != nil {
		return nil, err
	}
	return page.HTML()
}
