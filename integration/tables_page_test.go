package integration

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/manual"
)

func TestTablesPage(t *testing.T) {
	page, dir := manual.Read(t, "docs/tables.md"), t.TempDir()
	for _, name := range []string{"runs.csv", "futures.csv"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(page.Tagged(t, name).Text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for _, block := range page.In(t, "sh") {
		cmd := harness.Command(t, "sh", "-ec", block.Text)
		cmd.Dir, cmd.Env = dir, harness.Environ(harness.PathWithBinary(t))
		if !slices.Contains(block.Tags, "refused") {
			harness.MustRun(t, cmd)
		} else if out, want := harness.Run(t, cmd), page.Tagged(t, "refusal").Text; out.Code == 0 || out.Stderr != want {
			t.Errorf("line %d: got %+v, want the refusal %q", block.Line, out, want)
		}
	}
}

func TestFuturesPage(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t, harness.PathWithBinary(t))
	w.write("gadoid.yaml", manual.Read(t, "docs/futures.md").Tagged(t, "gadoid.yaml").Text)
	w.keepsPromises("docs/futures.md")
	wantLines(t, w.read("series.csv"), "Ftarget,Btrigger,iter,year,")
}
