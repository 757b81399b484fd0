package cli

import (
	"strings"
	"testing"
)

func TestAReplayIsNamedAfterItsTable(t *testing.T) {
	for path, want := range map[string]string{
		"grids/cod.2026.csv":              "cod.2026",
		"-":                               "replay",
		".csv":                            "replay",
		"two\nlines.csv":                  "twolines",
		"h\xe5ndbog.xlsx":                 "h\ufffdndbog",
		strings.Repeat("ø", 200) + ".csv": strings.Repeat("ø", 128),
	} {
		if got := replayName(path); got != want {
			t.Errorf("%q is named %q, want %q", path, got, want)
		}
	}
}
