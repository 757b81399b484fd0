package runner

import (
	"path/filepath"
	"slices"
	"strings"
)

// Windows runs a batch file through cmd.exe, which splits its arguments at more than blanks, and
// takes some characters for operators.
const (
	batchSeparators = "=,;"
	batchOperators  = " \t\"&|<>^()"
)

func isBatchFile(program string) bool {
	return slices.Contains([]string{".bat", ".cmd"}, strings.ToLower(filepath.Ext(program)))
}

// batchLine returns the arguments of cmd.exe that give a batch file each filled argument whole. One
// is left bare if its only separators are those that the user typed, as in F={F}, since a batch file
// may count on that split.
func (c Command) batchLine(program string, filled []string) string {
	separators := func(text string) (count int) {
		for _, separator := range batchSeparators {
			count += strings.Count(text, string(separator))
		}
		return count
	}
	line := `"` + strings.ReplaceAll(program, "/", `\`) + `"`
	for i, argument := range filled[1:] {
		if argument == "" || strings.ContainsAny(argument, batchOperators) || separators(argument) > separators(c[i+1]) {
			argument = `"` + strings.ReplaceAll(argument, `"`, `""`) + `"`
		}
		line += " " + argument
	}
	// With /s, cmd.exe takes off the outer quotes and no others. /d leaves out the registry's AutoRun.
	return `/d /s /c "` + line + `"`
}
