package runner

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestWhatAnRScriptSourcesIsPartOfTheSimulator(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(path, text string) {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, path := range []string{"om.R", "R/a.r", "R/notes.txt", "lib/beside.R", "old.R", "later.R"} {
		write(path, "x <- 1")
	}
	write("lib/hcr.R", `source('beside.R', chdir = TRUE); source("./mse.R")`)
	script := "# it's source(\"old.R\")\ncat('#'); source(file = \"om.R\")\nsource(file.path(getwd(), \"lib\", \"hcr.R\"))\n" +
		"lapply(list.files(\"R\", full.names = TRUE), source)\n"
	write("mse.R", script)
	sources := NewSources(Command{"no-such-Rscript", "mse.R"}, Journal{Dir: "."})
	before := sources.Parts()
	if got, want := slices.Sorted(maps.Keys(before)), []string{"R/a.r", "lib/beside.R", "lib/hcr.R", "mse.R", "om.R", commandPart}; !slices.Equal(got, want) {
		t.Errorf("the parts are %q, want %q", got, want)
	}
	write("lib/beside.R", "x <- 22")
	write("mse.R", script+`source("later.R")`)
	if after := sources.Parts(); after["lib/beside.R"] == before["lib/beside.R"] || after["later.R"] == "" {
		t.Errorf("after two edits the parts are %v", after)
	}
}
