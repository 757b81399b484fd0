package words

import (
	"fmt"
	"slices"
	"strings"
)

// Nearest returns the choice that a mistyped text was likeliest meant to be.
func Nearest(text string, choices []string) string {
	text = strings.ToLower(fmt.Sprintf("%.*s", MaxNameLength, text))
	return slices.MinFunc(choices, func(a, b string) int { return Slips(text, strings.ToLower(a)) - Slips(text, strings.ToLower(b)) })
}

// Slips returns the fewest insertions, deletions, changes and swaps of neighbours that turn a into b.
func Slips(a, b string) int {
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
