package words

import (
	"regexp"
	"strings"
)

var (
	logsLine = regexp.MustCompile(`\n *\(logs in .*\)$`)
	numeral  = regexp.MustCompile(`(code )?-?\d+(\.\d+)?([eE][-+]?\d+)?`)
)

// Gist is the same for the errors of two runs if they differ only as any two runs do: in their
// folders, and in numbers other than an exit code.
func Gist(reason string) string {
	return numeral.ReplaceAllStringFunc(logsLine.ReplaceAllString(reason, ""), func(text string) string {
		if strings.HasPrefix(text, "code ") {
			return text
		}
		return "#"
	})
}
