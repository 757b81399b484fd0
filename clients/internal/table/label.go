package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

var errUnknownLabel = errors.New("unknown label")

// SameLabel reports whether a text is a label, or what a spreadsheet or R makes of it on the way:
// 1 of 1.0 or 01, and TRUE or 1 of true or T.
func SameLabel(text, label string) bool {
	if label = strings.TrimSpace(label); asSeen(text) == asSeen(label) || unescape(text) == label {
		return true
	}
	if spelt, ok := map[string]string{"T": "TRUE", "F": "FALSE"}[label]; ok {
		return text == spelt
	}
	if value, ok := parseWith(truthAsNumber(label), point, false); ok {
		return slices.ContainsFunc([]mark{point, comma}, func(decimal mark) bool {
			other, ok := parseWith(truthAsNumber(text), decimal, false)
			return ok && other == value && (decimal == point || strings.Contains(text, ",")) && (IsNumber(text) || !IsNumber(label))
		})
	}
	return false
}

// asSeen gives one spelling to texts that look the same: it composes accents, as macOS may not, and
// makes no-break spaces plain.
func asSeen(text string) string {
	return strings.Map(func(letter rune) rune {
		if unicode.Is(unicode.Zs, letter) {
			return ' '
		}
		return letter
	}, norm.NFC.String(text))
}

// isBlank reports whether a text in a column of labels stands for no label. Words such as "none"
// are labels there.
func isBlank(text string) bool {
	return text == "" || strings.ContainsAny(text[:1], "#<") && isMissing(text) || text == "NA"
}

func (r *reader) isLabelled(c column) bool {
	_, ok := r.labels[c.name]
	return ok
}

// label returns the label that a record has in a column, as the study spells it.
func (r *reader) label(record record, c column) (string, error) {
	text, known := record.field(c.index), r.labels[c.name]
	if slices.Contains(known, text) {
		return text, nil
	}
	alike := slices.DeleteFunc(slices.Clone(known), func(label string) bool { return !SameLabel(text, label) })
	inAnyCase := slices.DeleteFunc(slices.Clone(known), func(label string) bool {
		return !strings.EqualFold(asSeen(text), asSeen(strings.TrimSpace(label)))
	})
	switch {
	case len(alike) == 1:
		return alike[0], nil
	case isBlank(text):
		return "", errMissing
	case len(inAnyCase) == 1:
		return inAnyCase[0], nil
	case len(known) == 0:
		return asSeen(text), nil
	}
	return "", errUnknownLabel
}

// findLabels settles which parameters are labelled where the study leaves that to the table.
func (r *reader) findLabels() {
	for _, c := range r.parameters {
		if slices.Contains(r.options.Labels, c.name) || r.options.TextIsLabels && !r.isLabelled(c) && r.holdsLabels(c) {
			r.labels[c.name] = nil
		}
	}
}

// holdsLabels reports whether a column is one of text. Among numbers, a word in a single row is
// likelier a slip.
func (r *reader) holdsLabels(c column) bool {
	rows, numbers := map[string]int{}, 0
	for _, record := range r.records {
		text := record.field(c.index)
		rows[text]++
		if rows[text] == 1 && IsNumber(text) {
			numbers++
		}
	}
	texts := slices.DeleteFunc(values(r.records, c.index), func(text string) bool {
		meansNoChoice := strings.EqualFold(text, "none") && (r.options.Missing == "" || r.options.Missing == "refuse")
		return IsNumber(text) || isBlank(text) || numbers > 0 && isMissing(text) && !meansNoChoice
	})
	if len(texts) == 0 || len(texts) < numbers && !slices.ContainsFunc(texts, func(text string) bool { return rows[text] > 1 }) {
		return false
	}
	if numbers > 0 {
		r.note("column %q has %s among its numbers, so all its values are taken for labels, which have no order", c.name, words.Quoted(texts))
	}
	return true
}

// adviseLabel says what to do about a text that is none of a parameter's labels.
func (r *reader) adviseLabel(c column, text string) string {
	advice := fmt.Sprintf("which the study's labels do not list; the nearest to %.60q is %.60q. Correct the table, or add the label to the study",
		text, words.Nearest(text, r.labels[c.name]))
	if r.options.cellsOnly {
		return advice
	}
	return advice + ", or leave such rows out with --where"
}
