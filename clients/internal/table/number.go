package table

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A mark is a set of decimal marks: those that a number allows, or that a column may have.
type mark int

const (
	point mark = 1 << iota
	comma
	either = point | comma
)

var (
	errNotANumber = errors.New("not a number")
	errAmbiguous  = errors.New("ambiguous number")
)

// numberPattern captures the digits, the exponent and the percent sign of a number whose
// thousands may be grouped.
func numberPattern(decimal, group string) *regexp.Regexp {
	whole := `(?:\d+|[1-9]\d{0,2}(?:[` + group + ` '’]\d{3})+)`
	return regexp.MustCompile(`^([+-]?(?:` + whole + `(?:[` + decimal + `]\d*)?|[` + decimal + `]\d+))(?:[eE]([+-]?\d{1,4}))? ?(%)?$`)
}

var (
	pointPattern = numberPattern(".", ",")
	commaPattern = numberPattern(",", ".")
	pointDigits  = strings.NewReplacer(",", "", " ", "", "'", "", "’", "")
	commaDigits  = strings.NewReplacer(",", ".", ".", "", " ", "", "'", "", "’", "")
)

// parseWith reads a finite number that has the given decimal mark, if it has any. A percentage is
// scaled through its exponent, so that 5.1% is the very same number as 0.051.
func parseWith(text string, decimal mark, percent bool) (float64, bool) {
	if !percent && isPlain(text, decimal) {
		value, err := strconv.ParseFloat(text, 64)
		return value, err == nil
	}
	pattern, digits := pointPattern, pointDigits
	if decimal == comma {
		pattern, digits = commaPattern, commaDigits
	}
	// A power such as 10² must not be normalized into 102.
	if strings.ContainsAny(text, "⁰¹²³⁴⁵⁶⁷⁸⁹") {
		return 0, false
	}
	parts := pattern.FindStringSubmatch(strings.ReplaceAll(norm.NFKC.String(text), "−", "-"))
	if parts == nil {
		return 0, false
	}
	exponent, _ := strconv.Atoi(parts[2]) // Without an exponent it is 0.
	if percent || parts[3] != "" {
		exponent -= 2
	}
	value, err := strconv.ParseFloat(digits.Replace(parts[1])+"e"+strconv.Itoa(exponent), 64)
	return value, err == nil
}

// isPlain reports whether a text can go straight to strconv, as nearly all numbers can.
func isPlain(text string, decimal mark) bool {
	for _, c := range []byte(text) {
		if (c < '0' || c > '9') && c != '-' && c != '+' && c != 'e' && c != 'E' && (c != '.' || decimal != point) {
			return false
		}
	}
	return true
}

// parseNumber reads a number under each of the allowed marks, and insists that they agree.
func parseNumber(text string, allowed mark, percent bool) (float64, error) {
	if allowed != either {
		if value, ok := parseWith(text, allowed, percent); ok {
			return value, nil
		}
		return 0, errNotANumber
	}
	withPoint, pointFits := parseWith(text, point, percent)
	withComma, commaFits := parseWith(text, comma, percent)
	switch {
	case pointFits && commaFits && withPoint != withComma:
		return 0, errAmbiguous
	case pointFits:
		return withPoint, nil
	case commaFits:
		return withComma, nil
	}
	return 0, errNotANumber
}

// marksOf returns the decimal marks under which a text is a number.
func marksOf(text string) mark {
	var marks mark
	for _, decimal := range []mark{point, comma} {
		if _, ok := parseWith(text, decimal, false); ok {
			marks |= decimal
		}
	}
	return marks
}

// IsNumber reports whether a text is a number under either decimal mark.
func IsNumber(text string) bool {
	_, ok := parseWith(text, point, false)
	return ok || marksOf(text) != 0
}

// ambiguous reports whether a text is one number with a decimal point and another with a decimal
// comma, as 1,234 is.
func ambiguous(text string) bool {
	_, err := parseNumber(text, either, false)
	return errors.Is(err, errAmbiguous)
}

// isMissing reports whether a text is how some program writes that it has no finite value.
func isMissing(text string) bool {
	return slices.Contains([]string{
		"", "na", "n/a", "<na>", "nan", "null", "none", "missing", ".", "inf", "infinity", "∞",
		"#n/a", "#div/0!", "#num!", "#value!", "#ref!", "#name?", "#null!",
	}, strings.TrimLeft(strings.ToLower(text), "+-"))
}

// decimalMarks returns the marks that each column may have. A column is judged by those of its
// own numbers that allow only one mark, or if it has none by those of the whole table.
func (r *reader) decimalMarks() []mark {
	s, declared := r.sheet, r.options.Decimal
	marks := make([]mark, len(s.header.fields))
	if declared != "" {
		return slices.Repeat([]mark{map[string]mark{"point": point, "comma": comma}[declared]}, len(marks))
	}
	var table mark
	for i := range marks {
		for _, text := range values(s.records, i) {
			if m := marksOf(text); m != either {
				marks[i] |= m
			}
		}
		if _, labelled := r.labels[r.taken[i]]; !labelled {
			table |= marks[i]
		}
	}
	for i := range marks {
		hasComma := func(other record) bool { return strings.Contains(other.field(i), ",") }
		switch {
		case marks[i] != 0:
		case table == point || table == comma:
			marks[i] = table
		case s.separator != ';' && !slices.ContainsFunc(s.records, hasComma) && (table == 0 || s.separator == ','):
			marks[i] = point
		default:
			marks[i] = either
		}
	}
	return marks
}

// Round returns a parameter's value without the drift of floating-point sums, so that
// 0.30000000000000004 and 0.3 are one level.
func Round(value float64) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 12, 64), 64)
	if err != nil || math.Abs(rounded-value) > 1e-13*math.Abs(value) {
		return value
	}
	return rounded + 0 // Adding 0 turns -0 into 0.
}
