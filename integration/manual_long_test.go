//go:build long

package integration

import (
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/manual"
)

func TestVariantsAndModelsPage(t *testing.T) {
	t.Parallel()
	const page = "docs/variants-and-models.md"
	w := newWorkbench(t, harness.PathWithBinary(t))
	for _, block := range manual.Read(t, page).In(t, "yaml") {
		w.write(block.Tags[0], block.Text)
	}
	w.keepsPromises(page)
	if !strings.Contains(w.read("stock.html"), "high-mortality") {
		t.Error("the report does not name the models")
	}
	if runs := len(w.csv("export", "stock")) - 1; runs > 200 {
		t.Errorf("the page promises about 130 runs for three steps, but four left %d", runs)
	}
}
