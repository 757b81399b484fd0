package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

// fold removes from a name what people and programs vary: case, spaces, and the marks that stand
// in for spaces. The # is what numpy puts before a header.
func fold(name string) string {
	return strings.Map(func(letter rune) rune {
		if unicode.IsSpace(letter) || unicode.Is(unicode.Cf, letter) || strings.ContainsRune("_.-#", letter) {
			return -1
		}
		return unicode.ToLower(letter)
	}, norm.NFKC.String(name))
}

var unitSuffix = regexp.MustCompile(`(\([^()]*\)|\[[^\[\]]*\]|%)$`)

// spellings are the ever looser forms in which a heading may equal a name. The last drops a unit
// from the heading, as in "Catch (t)".
var spellings = []func(heading, name string) bool{
	func(heading, name string) bool { return heading == name },
	strings.EqualFold,
	func(heading, name string) bool { return fold(heading) == fold(name) },
	func(heading, name string) bool { return unitSuffix.ReplaceAllString(fold(heading), "") == fold(name) },
}

// matching returns the columns of a header that match a name in the strictest form that any does.
func matching(header record, name string) []int {
	for _, same := range spellings {
		var columns []int
		for i, heading := range header.fields {
			if heading != "" && same(heading, name) {
				columns = append(columns, i)
			}
		}
		if len(columns) > 0 {
			return columns
		}
	}
	return nil
}

func countNames(header record, names []string) int {
	// Most rows hold numbers, and are not worth comparing.
	header.fields = slices.DeleteFunc(slices.Clone(header.fields), func(field string) bool {
		return IsNumber(field) && !slices.Contains(names, field)
	})
	count := 0
	for _, name := range names {
		if len(matching(header, name)) > 0 {
			count++
		}
	}
	return count
}

// absent stands for a column that the table does not have.
const absent = -1

// find returns the column of a name, or absent.
func (s *sheet) find(name string) (int, error) {
	switch columns := matching(s.header, name); len(columns) {
	case 0:
		return absent, nil
	case 1:
		return columns[0], nil
	default:
		first, second := columns[0], columns[1]
		return absent, fmt.Errorf("columns %d (%.60q) and %d (%.60q) could both be %q; rename or remove one",
			first+1, s.header.fields[first], second+1, s.header.fields[second], name)
	}
}

// require returns the column of a name that the table must have.
func (s *sheet) require(name string) (int, error) {
	column, err := s.find(name)
	if err == nil && column == absent {
		err = s.missingColumns(name)
	}
	return column, err
}

// missingColumns explains that names are not in the header, and what is there instead.
func (s *sheet) missingColumns(names ...string) error {
	if i := slices.IndexFunc(names, s.transposed); i >= 0 {
		return fmt.Errorf("there is no column %q: the table seems to have its names down the first column "+
			"and a simulation in each other column; transpose it, so that each simulation is a row", names[i])
	}
	headings := slices.DeleteFunc(slices.Clone(s.header.fields), func(heading string) bool { return heading == "" })
	var problems []error
	var unlike []string
	for _, name := range names {
		if similar := slices.DeleteFunc(slices.Clone(headings), func(heading string) bool { return !resembles(heading, name) }); len(similar) > 0 {
			problems = append(problems, fmt.Errorf("there is no column %q; the nearest in %s are %s", name, s.place(s.header), words.Quoted(similar)))
		} else {
			unlike = append(unlike, fmt.Sprintf("%q", name))
		}
	}
	if len(unlike) > 0 {
		problems = append(problems, fmt.Errorf("there is no column %s; %s, taken for the header, has %s",
			strings.Join(unlike, " or "), s.place(s.header), words.Quoted(headings)))
	}
	return errors.Join(problems...)
}

// resembles reports whether a heading contains a name, or starts as it does.
func resembles(heading, name string) bool {
	heading, name = fold(heading), fold(name)
	return strings.Contains(heading, name) || len(name) >= 3 && strings.HasPrefix(heading, name[:3])
}

// transposed reports whether the rows have labels where a header belongs: either the name is one
// of them, or most headings are repeats or numbers.
func (s *sheet) transposed(name string) bool {
	labels := values(slices.Concat(s.above, s.records), 0)
	if len(labels) == 0 || len(labels) < len(s.records) || slices.ContainsFunc(labels, IsNumber) {
		return false
	}
	headings := map[string]bool{}
	for _, heading := range s.header.fields {
		if !IsNumber(heading) {
			headings[heading] = true
		}
	}
	return len(matching(record{fields: labels}, name)) > 0 || 2*len(headings) < s.header.width()
}
