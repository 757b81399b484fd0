package studyfile

import (
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// adviseKey says what an unknown key of a message was probably meant to be.
func adviseKey(key string, message protoreflect.MessageDescriptor) string {
	key = strings.ToLower(fmt.Sprintf("%.64s", key))
	var keys, homes []string
	for i := range message.Fields().Len() {
		field := message.Fields().Get(i)
		if field.Name() != createTime {
			keys = append(keys, string(field.Name()))
		}
		if field.Message() != nil && field.Message().Fields().ByTextName(key) != nil {
			homes = append(homes, fmt.Sprintf("%q", field.Name()))
		}
	}
	if len(homes) > 0 && !slices.Contains(keys, key+"s") {
		return "it belongs, indented, under " + strings.Join(homes, " or ")
	}
	// A key that is cut short or spelt out (batch, maximum) is as near as one slip.
	distance := func(right string) int {
		if key != right && len(key) > 2 && (strings.HasPrefix(key, right) || strings.HasPrefix(right, key)) {
			return 1
		}
		return slips(key, right)
	}
	nearest := slices.MinFunc(keys, func(a, b string) int { return distance(a) - distance(b) })
	if distance(nearest) <= max(1, len(nearest)/3) {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return fmt.Sprintf("the nearest is %q, and the keys there are %s", nearest, strings.Join(keys, ", "))
}

// slips returns the fewest insertions, deletions, changes and swaps of neighbours that turn a into b.
func slips(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			if a[i-1] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-1][j-1])
			}
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
