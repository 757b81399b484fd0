package words

import (
	"fmt"
	"slices"
	"strings"
)

// List joins items as a sentence does, and counts those beyond the limit.
func List(items []string, limit int) string {
	if len(items) > limit {
		items = append(slices.Clone(items[:limit]), fmt.Sprintf("%d more", len(items)-limit))
	}
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// Quoted lists texts from a file so that none can flood or steer a terminal.
func Quoted(texts []string) string {
	items := make([]string, len(texts))
	for i, text := range texts {
		items[i] = fmt.Sprintf("%.60q", text)
	}
	return List(items, 12)
}
