package report_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// An element is a part of a parsed page.
type element struct{ *html.Node }

func files(t *testing.T, client pb.StudyServiceClient, study string, format pb.ReportFormat) []*pb.ReportFile {
	t.Helper()
	reply, err := client.GetReport(t.Context(), &pb.GetReportRequest{Study: study, Format: format})
	if err != nil {
		t.Fatal(err)
	}
	return reply.GetFiles()
}

func source(t *testing.T, client pb.StudyServiceClient, study string) []byte {
	t.Helper()
	all := files(t, client, study, pb.ReportFormat_REPORT_FORMAT_UNSPECIFIED)
	if len(all) != 1 || all[0].GetName() != "report.html" {
		t.Fatalf("got %d files, want report.html alone", len(all))
	}
	return all[0].GetContent()
}

func page(t *testing.T, client pb.StudyServiceClient, study string) element {
	t.Helper()
	root, err := html.Parse(bytes.NewReader(source(t, client, study)))
	if err != nil {
		t.Fatal(err)
	}
	return element{root}
}

func (e element) attribute(name string) string {
	for _, a := range e.Attr {
		if a.Key == name {
			return a.Val
		}
	}
	return ""
}

func (e element) is(class string) bool {
	return slices.Contains(strings.Fields(e.attribute("class")), class)
}

// all finds descendants by a path of tags, #ids and .classes, such as "#grid tbody .boxed".
func (e element) all(path string) []element {
	step, rest, deeper := strings.Cut(path, " ")
	var found []element
	for node := range e.Descendants() {
		d := element{node}
		if node.Type != html.ElementNode || step != node.Data && step != "*" && step != "#"+d.attribute("id") && (step[0] != '.' || !d.is(step[1:])) {
			continue
		}
		if deeper {
			found = append(found, d.all(rest)...)
		} else {
			found = append(found, d)
		}
	}
	return found
}

func (e element) first(t *testing.T, path string) element {
	t.Helper()
	found := e.all(path)
	if len(found) == 0 {
		t.Fatalf("the page has no %s", path)
	}
	return found[0]
}

func (e element) text() string {
	var b strings.Builder
	for node := range e.Descendants() {
		if node.Type == html.TextNode {
			b.WriteString(node.Data)
		}
	}
	return strings.ReplaceAll(b.String(), "\u00a0", " ")
}

func (e element) says(t *testing.T, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(e.text(), phrase) {
			t.Errorf("%q is missing from: %.1500s", phrase, e.text())
		}
	}
}
