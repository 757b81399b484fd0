package service

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// exact writes x with every digit that it needs, and without an exponent unless it is extreme.
func exact(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-9 || size >= 1e15) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x+0, 'f', -1, 64)
}

// rounded is exact to so many significant digits, or to the units if that keeps more.
func rounded(x float64, digits int) string {
	if size := math.Abs(x); size >= math.Pow10(digits) && size < 1e15 {
		return exact(math.Round(x))
	}
	short, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil { // Rounding up overflowed.
		return exact(x)
	}
	return exact(short)
}

// showNumbers writes parameters or metrics for an error message.
func showNumbers(numbers map[string]float64) string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(numbers)) {
		pairs = append(pairs, name+" = "+exact(numbers[name]))
	}
	return quote(strings.Join(pairs, ", "))
}
