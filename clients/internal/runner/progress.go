package runner

import (
	"bytes"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/table"
)

// progressNote is for a user whose output may hold rows after all.
const progressNote = "the command prints its metrics more than once, with different values; its last line of JSON counts, " +
	"and the rest is taken for progress"

// finalMark matches a field with which a line says that it, unlike those before, is the result.
var finalMark = regexp.MustCompile(`(?i)^(?:(?:final|done|finished|completed?)=true|progress=(?:1|100%?)|` +
	`(?:status|state|stage|event|type)=(?:final|done|finished|completed?|result))$`)

// result returns the row of the chosen value of a text, unless earlier values are further rows of
// the same table. Those that report progress are passed over.
func (m *metricsReader) result(text []byte, values []jsonValue, chosen int) (row, error) {
	last, err := m.only(m.rowsOf(values[chosen].document))
	if err != nil || !m.hasObjective(last) {
		return last, err
	}
	var siblings []row
	adjoins := make([]bool, len(values)) // nothing else was printed from this value to the chosen one
	overwritten := make([]bool, len(values))
	for i := chosen - 1; i >= 0; i-- {
		gap := text[values[i].end:values[i+1].start]
		breaks, returns := bytes.Count(gap, []byte("\n")), bytes.Count(gap, []byte("\r"))-bytes.Count(gap, []byte("\r\n"))
		adjoins[i] = (i+1 == chosen || adjoins[i+1]) && (breaks+returns <= 1 || len(bytes.TrimSpace(gap)) == 0)
		overwritten[i] = breaks == 0 && returns > 0
	}
	for i, value := range values {
		for _, other := range m.rowsOf(value.document) {
			switch {
			case !m.contradicts(other, last) || marksEnd(last, other):
			case i < chosen && m.isSibling(other, last, adjoins[i], overwritten[i]):
				siblings = append(siblings, other)
			default:
				m.passedOver = true
			}
		}
	}
	if len(siblings) > 0 {
		return nil, fmt.Errorf("%w, and print any progress to standard error", severalRows(append(siblings, last)))
	}
	return last, nil
}

// contradicts reports whether a row has every needed metric, and not the values of the last row.
func (m *metricsReader) contradicts(other, last row) bool {
	return !slices.ContainsFunc(m.needed, func(name string) bool { return !other.has(name) }) &&
		slices.ContainsFunc(m.needed, func(name string) bool { return !same(other, last, name) })
}

// marksEnd reports whether the last row has a mark of the end that an earlier one lacks.
func marksEnd(last, earlier row) bool {
	for name := range last {
		if !same(last, earlier, name) && finalMark.MatchString(name+"="+describe(last[name])) {
			return true
		}
	}
	return false
}

// isSibling reports whether an earlier row is of one table with the last. So it is if a label tells
// them apart. Without one, they must have the same fields, and either stand together or differ in
// more than the needed metrics, as in a year.
func (m *metricsReader) isSibling(earlier, last row, adjoins, overwritten bool) bool {
	further := false
	for _, name := range differing([]row{earlier, last}) {
		if m.needs(name) || m.needs(strings.TrimSuffix(name, table.StandardErrorSuffix)) || !earlier.has(name) || !last.has(name) {
			continue
		}
		if !earlier.isNumber(name) || !last.isNumber(name) {
			return true
		}
		further = true
	}
	sameFields := maps.EqualFunc(earlier, last, func(any, any) bool { return true })
	return sameFields && !overwritten && (adjoins || further)
}
