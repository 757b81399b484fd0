package service_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// layers has the server's packages in order. Each may use only those before it, and never what
// its pattern matches.
var layers = []struct{ name, never string }{
	{"refusal", `gen/go/leadline|internal/store"`},
	{"study", `internal/store"`},
	{"ledger", `core\.Belief|\.Fit\(`},
	{"provenance", `core\.Belief|\.Fit\(`},
	{"fits", `internal/number"|pb\.(Result|Warning)\b`},
	{"verdict", `internal/store"`},
	{"archive", `internal/store"|core\.Belief`},
	{"service", `internal/(web|gateway|middleware)"`},
}

func TestEachPackageUsesOnlyThoseBeforeIt(t *testing.T) {
	for i, layer := range layers {
		never := layer.never + `|internal/rig"`
		for _, later := range layers[i+1:] {
			never += `|internal/` + later.name + `"|internal/report`
		}
		files, err := filepath.Glob(filepath.Join("..", layer.name, "*.go"))
		if err != nil || len(files) == 0 {
			t.Fatalf("%s has no files: %v", layer.name, err)
		}
		for _, file := range slices.DeleteFunc(files, func(file string) bool { return strings.HasSuffix(file, "_test.go") }) {
			source, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			if found := regexp.MustCompile(never).Find(source); found != nil {
				t.Errorf("%s uses %s", file, found)
			}
		}
	}
}
