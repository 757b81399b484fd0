// Package number writes numbers for people to read.
package number

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Numbers from smallest up to largest are written in full, and others with an exponent.
const (
	smallest = 1e-6
	largest  = 1e13
	// exactDigits tell any two float64 values apart.
	exactDigits = 17
)

// A Format rounds the numbers of one quantity alike.
type Format struct {
	size   float64 // of a typical value, above 0
	digits int     // significant ones, in a value of that size
	coarse bool    // digits before the decimal point may be rounded too
}

// Significant returns the format that gives a value of the typical size so many digits. Digits
// before the decimal point are never dropped.
func Significant(digits int, typical float64) Format {
	if typical == 0 || math.IsInf(typical, 0) || math.IsNaN(typical) {
		typical = 1
	}
	return Format{size: math.Abs(typical), digits: digits}
}

// ToStep returns the format that shows differences of step among values up to size.
func ToStep(step, size float64) Format {
	size = max(size, step)
	return Significant(exponent(size)-exponent(step)+1, size)
}

// Within returns f with no more digits than the 95% interval from lower to upper supports for v.
// The last is in the place of the first digit of the standard deviation, which is about a quarter
// of the interval. v keeps its own first digit, however wide the interval is.
func (f Format) Within(v, lower, upper float64) Format {
	spread := min(upper/4-lower/4, math.MaxFloat64)
	if !(spread > 0) {
		return f
	}
	place := exponent(spread)
	if v != 0 {
		place = min(place, exponent(v))
	}
	finest := exponent(f.size) - f.digits + 1
	if !f.scientific(v) {
		finest = min(finest, 0)
	}
	if place > finest {
		f.digits, f.coarse = exponent(f.size)-place+1, true
	}
	return f
}

// Until returns f with as many more digits as it takes to satisfy enough.
func (f Format) Until(enough func(Format) bool) Format {
	for extra := 0; extra < 2*exactDigits && !enough(f); extra++ {
		f.digits++
	}
	return f
}

// Trimmed returns f without the last decimals that are 0 in all of the values.
func (f Format) Trimmed(values []float64) Format {
	for f.digits > 1 && f.digits-1 > exponent(f.size) && !f.scientific(0) {
		shorter := f
		if shorter.digits--; slices.ContainsFunc(values, func(v float64) bool { return shorter.Round(v) != f.Round(v) }) {
			break
		}
		f = shorter
	}
	return f
}

// Round returns the value that a reader of Text(v) sees.
func (f Format) Round(v float64) float64 {
	rounded, _ := strconv.ParseFloat(f.plain(v), 64) // It reads whatever FormatFloat writes.
	return rounded
}

// Text writes v.
func (f Format) Text(v float64) string { return typeset(f.plain(v)) }

func (f Format) plain(v float64) string {
	decimals := f.digits - 1 - exponent(f.size)
	switch {
	case f.scientific(v) && f.coarse:
		return strconv.FormatFloat(v, 'g', min(max(exponent(v)+1+decimals, 1), exactDigits), 64)
	case f.scientific(v):
		return strconv.FormatFloat(v, 'g', min(max(f.digits, 2), exactDigits), 64)
	case f.coarse && decimals < 0 && v != 0:
		step := math.Pow10(-decimals)
		v = math.Round(v/step) * step
	case decimals > exactDigits:
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', max(decimals, 0), 64)
}

func (f Format) scientific(v float64) bool {
	return f.size < smallest || f.size >= largest || math.Abs(v) >= largest
}

// Exact writes v with the fewest digits that identify it.
func Exact(v float64) string { return typeset(Unrounded(v)) }

// Unrounded is Exact in a form that can be pasted into a program.
func Unrounded(v float64) string {
	switch size := math.Abs(v); {
	case size == 0:
		return "0" // never -0
	case size < smallest || size >= largest:
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// Count writes a count with its noun, which takes an s unless n is 1.
func Count[N int | int32](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Whole(int(n)) + " " + noun
}

// Whole writes a whole number.
func Whole(n int) string { return Exact(float64(n)) }

// Chance writes a probability as a percentage that never claims certainty.
func Chance(p float64) string {
	switch {
	case p < 0.001:
		return "under\u00a00.1%"
	case p > 0.999:
		return "over\u00a099.9%"
	case p < 0.0095 || p > 0.99:
		return strconv.FormatFloat(100*p, 'f', 1, 64) + "%"
	}
	return strconv.FormatFloat(100*p, 'f', 0, 64) + "%"
}

// typeset groups the thousands of numbers from 10,000 up, and uses a true minus sign, though
// not on a zero.
func typeset(plain string) string {
	digits, negative := strings.CutPrefix(plain, "-")
	if strings.HasSuffix(digits, "Inf") {
		digits = "∞"
	}
	if whole := len(digits) - len(strings.TrimLeft(digits, "0123456789")); whole > 4 {
		for i := whole - 3; i > 0; i -= 3 {
			digits = digits[:i] + "," + digits[i:]
		}
	}
	if negative && strings.Trim(digits, "0.") != "" {
		return "−" + digits
	}
	return digits
}
