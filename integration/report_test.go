package integration

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/manual"
)

func TestReportsOfRealTables(t *testing.T) {
	for table, want := range map[string]struct{ parameters, cell, catch string }{
		"cod.csv":     {"Ftarget,Btrigger", "Ftarget = 0.38 and Btrigger = 170,000", "54,596"},
		"haddock.csv": {"Ftarget,Btrigger", "Ftarget = 0.28 and Btrigger = 180,000", "51,358"},
		"pollack.csv": {"multiplier", "multiplier = 1.35", "1.132"},
	} {
		t.Run(table, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "report.html")
			harness.MustRun(t, harness.Leadline(t, "replay", harness.NeedGrid(t, table), "--parameters", want.parameters,
				"--maximize", "catch", "--constraint", "risk<=0.05", "--preset", "classic", "--report", path))
			content, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			page := strings.ReplaceAll(string(content), "\u00a0", " ")
			for _, part := range []string{"The best safe cell is <strong>" + want.cell + "</strong>", `boxed">` + want.catch + "</td>", "<figure",
				"<h1><bdi>" + strings.TrimSuffix(table, ".csv") + "</bdi></h1>"} {
				if !strings.Contains(page, part) {
					t.Errorf("the report lacks %q", part)
				}
			}
		})
	}
}

func TestReportPageSavesEachFigure(t *testing.T) {
	dir := t.TempDir()
	study := `{"name": "cod", "parameters": [{"name": "F", "min": 0, "max": 9, "step": 1}], "objective": {"metric": "catch"}}`
	for name, content := range map[string]string{"study.json": study, "runs.csv": "F,catch\n0,0\n3,18\n6,17\n9,2\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	cmd := harness.Command(t, "sh", "-ec", "leadline tell study.json runs.csv\n"+manual.Read(t, "docs/report.md").In(t, "sh")[0].Text)
	cmd.Dir, cmd.Env = dir, harness.Environ(harness.PathWithBinary(t))
	harness.MustRun(t, cmd)

	page, err := os.ReadFile(filepath.Join(dir, "cod.html"))
	names := regexp.MustCompile(`download="(.*?)\.svg"`).FindAllSubmatch(page, -1)
	if len(names) == 0 {
		t.Fatalf("the page offers no figures (error: %v)", err)
	}
	for _, name := range names {
		if picture, err := os.ReadFile(filepath.Join(dir, "figures", string(name[1])+".png")); !strings.HasPrefix(string(picture), "\x89PNG") {
			t.Errorf("%s is not saved as PNG (error: %v)", name[1], err)
		}
	}
}
