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
	if err := os.WriteFile(filepath.Join(dir, "runs.csv"), []byte(page.Tagged(t, "runs.csv").Text), 0o644); err != nil {
		t.Fatal(err)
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
