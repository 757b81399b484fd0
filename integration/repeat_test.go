package integration

import (
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// codeIn returns the text of each block of code in a section of a report.
func codeIn(page, id string) (blocks []string) {
	_, section, _ := strings.Cut(page, `<section id="`+id+`"`)
	section, _, _ = strings.Cut(section, "</section>")
	for _, match := range regexp.MustCompile(`(?s)<pre>(.*?)</pre>`).FindAllStringSubmatch(section, -1) {
		blocks = append(blocks, html.UnescapeString(match[1]))
	}
	return blocks
}

func TestAReportIsEnoughToRepeatItsSearch(t *testing.T) {
	w := newFaultsBench(t)
	w.env = []string{harness.PathWithBinary(t)}
	w.ok("run", "stock.yaml", "--seed", "7", "--jobs", "2", "--", "sh", "-c", `echo "$LEADLINE_SEED" >seed; exec python3 -S stock.py good "$0"`, "{F}")
	page := w.ok("report", "--out", "-")
	wantLines(t, page, "<dt>Seed of the simulator</dt><dd>"+w.words("seed")[0]+" in every cell", "the command: ")
	code := codeIn(page, "settings")
	w.write("study.json", code[1])
	cmd := harness.Command(t, "sh", "-ec", code[0])
	cmd.Dir, cmd.Env = w.dir, harness.Environ(w.env...)
	harness.MustRun(t, cmd)
	if first, second := w.ok("status", "--json"), w.ok("status", "--json", "--db", "repeat.db"); first != second {
		t.Errorf("the study gave\n%s\nand its repeat\n%s", first, second)
	}
}

func TestAfterABrokenCommandTheReportSaysThatNothingIsRunning(t *testing.T) {
	w := newFaultsBench(t)
	w.refuses(1, "failed at every cell", "run", "stock.yaml", "--", "false")
	page := w.ok("report", "--out", "-")
	if wantLines(t, page, "Nothing is running now", "The last error was", "exited with code 1"); strings.Contains(page, "under way") {
		t.Error("the page says that something is under way")
	}
}
