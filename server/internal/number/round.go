package number

import (
	"math"
	"strconv"
	"strings"
)

// RoundStep returns the least of 1, 2 or 5 times a power of ten that is at least step.
func RoundStep(step float64) float64 {
	power := math.Pow10(exponent(step))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= step {
			return factor * power
		}
	}
	return 10 * power
}

// Roundest returns the number with the fewest significant digits from low to high, and among
// those the nearest to the middle.
func Roundest(low, high float64) float64 {
	if low <= 0 && high >= 0 {
		return 0
	}
	middle := low/2 + high/2
	for digits := 1; digits < exactDigits; digits++ {
		if v := toDigits(middle, digits); v >= low && v <= high {
			return v
		}
	}
	return middle
}

// Rough returns v to two significant digits.
func Rough(v float64) float64 { return toDigits(v, 2) }

// Roughly writes v to two significant digits.
func Roughly(v float64) string { return Exact(Rough(v)) }

// Rounded is Unrounded to so many significant digits, or to the units if that keeps more.
func Rounded(v float64, digits int) string {
	if size := math.Abs(v); size >= math.Pow10(digits) && size < largest {
		return Unrounded(math.Round(v))
	}
	if short := toDigits(v, digits); !math.IsInf(short, 0) { // Rounding up can overflow.
		v = short
	}
	return Unrounded(v)
}

// Tidy removes the error that arithmetic leaves in the last digits.
func Tidy(v float64) float64 { return toDigits(v, 12) }

func toDigits(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64) // It reads whatever FormatFloat writes.
	return rounded
}

// exponent returns the power of ten of v's first digit. Unlike a logarithm it is never off by one.
func exponent(v float64) int {
	_, power, _ := strings.Cut(strconv.FormatFloat(v, 'e', 14, 64), "e")
	n, _ := strconv.Atoi(power) // Infinity has no exponent, and gets 0.
	return n
}
