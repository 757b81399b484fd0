package studyfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/leadline-opt/leadline/clients/internal/table"
)

const commaAdvice = "write numbers with a decimal point, and with no decimal comma or comma between thousands"

var (
	digitsOnly  = regexp.MustCompile(`^\d+(\.\d+)?([eE][-+]?\d+)?%?$`)
	leadingZero = regexp.MustCompile(`^0\d`)
	innerComma  = regexp.MustCompile(`\d,\d|;`)
)

// touches reports whether only a comma stands between two plain items, of which the second could
// be the rest of a number.
func touches(a, b *yaml.Node) bool {
	return a.Kind == yaml.ScalarNode && a.Style == 0 && b.Style == 0 && a.Line == b.Line &&
		b.Column == a.Column+len(a.Value)+1 && digitsOnly.MatchString(b.Value)
}

// splitNumber returns a number that commas seem to have split into several items of a list, or "".
// Commas without spaces are no sign by themselves, as in [1,2,5].
func splitNumber(items []*yaml.Node) string {
	var groups []string // of items that touch
	for i, item := range items {
		switch {
		case i == 0 || !touches(items[i-1], item):
			groups = append(groups, item.Value)
		case leadingZero.MatchString(item.Value) && table.IsNumber(items[i-1].Value+","+item.Value):
			return items[i-1].Value + "," + item.Value
		default:
			groups[len(groups)-1] += "," + item.Value
		}
	}
	if len(groups) == 1 && arePairs(items) {
		return items[0].Value + "," + items[1].Value
	}
	split := slices.IndexFunc(groups, func(group string) bool { return strings.Contains(group, ",") })
	if len(groups) < 2 || split < 0 || slices.ContainsFunc(groups, func(group string) bool { return !table.IsNumber(group) }) {
		return ""
	}
	return groups[split]
}

// arePairs reports whether items make sense only two by two, as in [0,15,1,25] and [1,5,2,5]: alone
// they repeat, or start from 0 and do not rise.
func arePairs(items []*yaml.Node) bool {
	if len(items) < 4 || len(items)%2 != 0 {
		return false
	}
	var alone, paired []float64
	for pair := range slices.Chunk(items, 2) {
		whole, _ := strconv.ParseFloat(pair[0].Value, 64)
		rest, _ := strconv.ParseFloat(pair[1].Value, 64)
		both, err := strconv.ParseFloat(pair[0].Value+"."+pair[1].Value, 64)
		if err != nil {
			return false
		}
		alone, paired = append(alone, whole, rest), append(paired, both)
	}
	repeats := len(slices.Compact(slices.Sorted(slices.Values(alone)))) < len(alone)
	return slices.IsSorted(paired) && (repeats || alone[0] == 0 && !slices.IsSorted(alone))
}

// checkCommas refuses a list of numbers, or keys with values, in braces or brackets where a comma
// inside a number has been taken for the end of it.
func (f *File) checkCommas(node *yaml.Node, path string) error {
	if node.Style&yaml.FlowStyle == 0 {
		return nil
	}
	if node.Kind == yaml.SequenceNode {
		if number := splitNumber(node.Content); number != "" {
			return f.errorAt(node, "%s has %.60s, which would be read as more than one number; %s, and put a space after each comma of the list",
				path, number, commaAdvice)
		}
		return nil
	}
	for i := 2; i < len(node.Content); i += 2 {
		if before, key := node.Content[i-1], node.Content[i]; touches(before, key) && isNull(node.Content[i+1]) {
			return f.errorAt(key, "%s has %.60s,%.60s; %s", path, before.Value, key.Value, commaAdvice)
		}
	}
	return nil
}
