package studyfile

import (
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/leadline-opt/leadline/clients/internal/words"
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
		return words.Slips(key, right)
	}
	nearest := slices.MinFunc(keys, func(a, b string) int { return distance(a) - distance(b) })
	if distance(nearest) <= max(1, len(nearest)/3) {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return fmt.Sprintf("the nearest is %q, and the keys there are %s", nearest, strings.Join(keys, ", "))
}
