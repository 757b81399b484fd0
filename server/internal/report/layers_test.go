package report_test

import (
	"go/build"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestEachPackageUsesOnlyThoseBeforeIt(t *testing.T) {
	for folder, allowed := range map[string][]string{
		"doc":                   nil,
		"chart":                 {"doc", "number"},
		"subject":               {"doc", "seq", "number", "core", "v1", "spec", "study", "verdict"},
		"section/internal/part": {"doc", "chart", "subject", "seq", "number", "core", "verdict"},
		"section":               {"doc", "chart", "subject", "part", "seq", "number", "core", "v1", "verdict"},
	} {
		p, err := build.ImportDir(folder, 0)
		must(t, err)
		for _, path := range p.Imports {
			if strings.Contains(path, "/leadline/") && !slices.Contains(allowed, filepath.Base(path)) {
				t.Errorf("%s imports %s", folder, path)
			}
		}
	}
}
