package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

var rowNames = regexp.MustCompile(`^(|X(\.\d+)?|\.\.\.\d+|Unnamed: \d+)$`)

// IsRowNames reports whether a heading is one that R, readr or pandas makes up for row names.
func IsRowNames(heading string) bool { return rowNames.MatchString(heading) }

// addFurtherMetrics keeps the columns that the study does not use, if they hold only numbers. Of a
// table that is to be stored, it names every other column that holds anything.
func (r *reader) addFurtherMetrics(entries []entry) {
	room := words.MaxMetrics - len(r.metrics)
	for index, name := range r.header.fields {
		if _, taken := r.taken[index]; taken {
			continue
		}
		numbers, why := r.numericColumn(entries, index)
		if why = r.whyLeftOut(index, why); why != "" || len(numbers) == 0 {
			if r.options.Candidates && why != "" && r.isWorthANote(index) {
				r.noteLeftOut(index, why)
			}
			continue
		}
		if room--; room < 0 {
			r.note("left out the columns from %q on, since an observation keeps at most %d metrics", name, words.MaxMetrics)
			return
		}
		for o, value := range numbers {
			o.Metrics[name] = value
		}
	}
}

// whyLeftOut says why a column cannot be kept under its heading, or else gives the other reason.
func (r *reader) whyLeftOut(index int, otherwise string) string {
	switch name := r.header.fields[index]; {
	case IsRowNames(name):
		return "which has no name of its own"
	case r.isIgnored(name):
		return "which is no result of a run; to keep it, give it another name"
	case utf8.RuneCountInString(name) > words.MaxNameLength || strings.ContainsFunc(name, unicode.IsControl):
		return "whose name is too long or has a control character"
	case slices.Index(r.header.fields, name) != index:
		return "since an earlier column has that name"
	}
	return otherwise
}

func (r *reader) isIgnored(heading string) bool {
	return slices.ContainsFunc(r.options.Ignore, func(name string) bool { return fold(name) == fold(heading) })
}

// isWorthANote reports whether anything of the user's is lost with a column. Nothing is with an empty
// one, with row names, with one that a filter has read, or with those that Leadline itself wrote.
func (r *reader) isWorthANote(index int) bool {
	heading := r.header.fields[index]
	return slices.ContainsFunc(r.records, func(other record) bool { return other.field(index) != "" }) &&
		(index > 0 || !IsRowNames(heading)) && !slices.Contains(r.filtered, index) && (r.candidate == absent || !r.isIgnored(heading))
}

func (r *reader) noteLeftOut(index int, why string) {
	if heading := r.header.fields[index]; heading != "" {
		r.note("left out the column %.60q, %s", heading, why)
	} else {
		r.note("left out column %d, %s", index+1, why)
	}
}

// numericColumn returns each successful entry's finite value in a column, or why there is none to keep.
func (r *reader) numericColumn(entries []entry, index int) (numbers map[*leadlinev1.Observation]float64, why string) {
	numbers = map[*leadlinev1.Observation]float64{}
	for _, e := range entries {
		switch value, err := r.number(e.record, index); {
		case e.observation.GetFailure() != "" || errors.Is(err, errMissing):
		case err != nil:
			return nil, fmt.Sprintf("since %.60q in %s is no plain number", e.record.field(index), r.place(e.record))
		default:
			numbers[e.observation] = value
		}
	}
	if len(numbers) == 0 {
		return nil, "which has no number in a row with results"
	}
	return numbers, ""
}
