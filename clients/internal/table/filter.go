package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

// A filter compares a column with a value.
type filter struct {
	column, operator, value string
}

func (f filter) String() string {
	return f.column + f.operator + f.value
}

var filterPattern = regexp.MustCompile(`(?s)^(.+?)(==|!=|<=|>=|=|<|>)(.*)$`)

func parseFilters(texts []string) ([]filter, error) {
	var filters []filter
	for _, text := range texts {
		parts := filterPattern.FindStringSubmatch(text)
		if parts == nil {
			return nil, fmt.Errorf("--where %q is not a filter; write COLUMN=VALUE, or use != < <= > >=", text)
		}
		f := filter{strings.TrimSpace(parts[1]), strings.Replace(parts[2], "==", "=", 1), strings.TrimSpace(parts[3])}
		if _, ok := f.number(); !ok && strings.ContainsAny(f.operator, "<>") {
			return nil, fmt.Errorf("--where %q compares with %q, which is not a number", text, f.value)
		}
		filters = append(filters, f)
	}
	return filters, nil
}

// truthAsNumber lets TRUE equal 1 and FALSE equal 0, which is how workbooks store them.
func truthAsNumber(text string) string {
	switch strings.ToLower(text) {
	case "true":
		return "1"
	case "false":
		return "0"
	}
	return text
}

// comparableNumber returns a text as a number to compare, which may be infinite.
func comparableNumber(text string, allowed mark) (float64, bool) {
	switch strings.ToLower(text) {
	case "inf", "+inf":
		return math.Inf(1), true
	case "-inf":
		return math.Inf(-1), true
	}
	value, err := parseNumber(truthAsNumber(text), allowed, false)
	return Round(value), err == nil
}

func (f filter) number() (float64, bool) {
	return comparableNumber(f.value, typedMark(f.value))
}

// test returns the filter as a test of one of a column's texts. Numbers are compared as numbers.
// Case counts only if the column has the value exactly as it was given.
func (f filter) test(texts []string, allowed mark) func(string) bool {
	limit, numeric := f.number()
	exact := slices.Contains(texts, f.value)
	return func(text string) bool {
		value, ok := comparableNumber(text, allowed)
		ok = ok && numeric
		equal := text == f.value || ok && value == limit || !exact && strings.EqualFold(text, f.value)
		switch f.operator {
		case "=":
			return equal
		case "!=":
			return !equal
		}
		return ok && (value < limit && f.operator[0] == '<' || value > limit && f.operator[0] == '>' ||
			value == limit && len(f.operator) == 2)
	}
}

// filter keeps the records that pass the filters.
func (r *reader) filter(filters []filter) error {
	for len(filters) > 0 {
		first := filters[0]
		column, err := r.require(first.column)
		if err != nil {
			return fmt.Errorf("--where %s: %w", first, err)
		}
		texts := values(r.records, column)
		r.filtered = append(r.filtered, column)
		passes := map[string]bool{}
		var rest []filter
		for i, f := range filters {
			alternative := first.operator == "=" && f.operator == "=" && slices.Equal(matching(r.header, f.column), []int{column})
			if i > 0 && !alternative {
				rest = append(rest, f)
				continue
			}
			passing := slices.DeleteFunc(slices.Clone(texts), not(f.test(texts, r.marks[column])))
			if len(passing) == 0 {
				return fmt.Errorf("--where %s leaves no row; the values to choose from are %s", f, words.Quoted(texts))
			}
			for _, text := range passing {
				passes[text] = true
			}
		}
		r.keep(column, passes)
		filters = rest
	}
	return nil
}

func not(test func(string) bool) func(string) bool {
	return func(text string) bool { return !test(text) }
}

// keep removes the records whose text in a column does not pass. It points out those that may have
// been meant to: blanks, which in a spreadsheet often mean "as above", and other spellings.
func (r *reader) keep(column int, passes map[string]bool) {
	meant := map[string]bool{"": true}
	for text := range passes {
		meant[letters(text)] = true
	}
	var kept, doubtful []record
	for _, record := range r.records {
		if text := record.field(column); passes[text] {
			kept = append(kept, record)
		} else if meant[letters(text)] && !IsNumber(text) || ambiguous(text) && r.marks[column] == either {
			doubtful = append(doubtful, record)
		}
	}
	if len(doubtful) > 0 {
		r.note("--where left out %s, where %.60q has %s; check that this is meant",
			r.places(doubtful), r.header.fields[column], words.Quoted(values(doubtful, column)))
	}
	r.records = kept
}

// letters reduces a text to its letters and digits, in lower case.
func letters(text string) string {
	return strings.Map(func(letter rune) rune {
		if unicode.IsLetter(letter) || unicode.IsDigit(letter) {
			return letter
		}
		return -1
	}, fold(text))
}

// typedMark returns the decimal marks that a number on the command line may have: 1.234 is plain,
// 0,05 can only be one thing, and 1,234 is ambiguous.
func typedMark(text string) mark {
	if strings.Contains(text, ",") {
		return either
	}
	return point
}
