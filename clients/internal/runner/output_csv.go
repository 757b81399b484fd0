package runner

import (
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/table"
)

// A csvHeader names the fields of the lines below it.
type csvHeader struct {
	names     []string
	separator rune
}

// csvRows returns the rows below every header that has a needed metric. Without such a header, it
// returns the row of any table that ends the text, so that an error can list what is there.
func (m *metricsReader) csvRows(text string) []row {
	lines := strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' })
	var rows []row
	var header csvHeader
	fresh := false // no line has come below the header yet
	for _, line := range lines {
		if strings.Trim(line, ",;") == "" {
			continue
		}
		if next, ok := m.header(line); ok {
			header, fresh = next, true
			continue
		}
		// A first row must fit its header. A later one only has to be noticed.
		if found, fits := header.row(line); m.hasNumber(found) && (fits || !fresh) {
			rows = append(rows, found)
		} else if fresh {
			header = csvHeader{}
		}
		fresh = false
	}
	if len(rows) > 0 || len(lines) < 2 {
		return rows
	}
	for _, header := range headersOf(lines[len(lines)-2]) {
		if found, fits := header.row(lines[len(lines)-1]); fits && len(found) > 1 && slices.ContainsFunc(header.names, found.isNumber) {
			return []row{found}
		}
	}
	return nil
}

// header reads a line as a header that has a needed metric.
func (m *metricsReader) header(line string) (csvHeader, bool) {
	if slices.ContainsFunc(m.needed, func(name string) bool { return strings.Contains(line, name) }) {
		for _, header := range headersOf(line) {
			if slices.ContainsFunc(header.names, m.needs) {
				return header, true
			}
		}
	}
	return csvHeader{}, false
}

// headersOf returns the ways to read a line as a header. Any sentence has spaces, so they only
// separate quoted names, as from R's write.table.
func headersOf(line string) []csvHeader {
	var headers []csvHeader
	for _, separator := range ",;\t " {
		if separator == ' ' && !strings.HasPrefix(line, `"`) {
			continue
		}
		names := table.SplitLine(strings.TrimPrefix(line, string(byteOrderMark)), separator)
		if !slices.ContainsFunc(names, func(name string) bool { _, ok := number(name); return ok }) {
			headers = append(headers, csvHeader{names, separator})
		}
	}
	return headers
}

// row reads a line below the header, and says whether it has just the header's fields. A name that
// the header has twice gets both values, and so is not one number.
func (h csvHeader) row(line string) (found row, fits bool) {
	if len(h.names) == 0 || len(h.names) > 1 && !strings.ContainsRune(line, h.separator) {
		return nil, false
	}
	fields := table.SplitLine(line, h.separator)
	if len(fields) == len(h.names)+1 && strings.HasPrefix(line, `"`) {
		fields = fields[1:] // write.table gives its row names no heading
	}
	if len(fields) < len(h.names) {
		return nil, false
	}
	found = row{}
	for i, name := range h.names {
		if table.IsRowNames(name) {
			continue
		}
		value := h.value(fields[i])
		if earlier, twice := found[name]; twice && earlier != value {
			value = describe(earlier) + " and " + describe(value)
		}
		found[name] = value
	}
	return found, len(fields) == len(h.names)
}

// value returns a field as JSON would have it.
func (h csvHeader) value(field string) any {
	switch strings.ToLower(field) {
	case "":
		return nil
	case "true", "false":
		return strings.EqualFold(field, "true")
	}
	// Semicolons are what write.csv2 puts between numbers with decimal commas.
	if pointed := strings.Replace(field, ",", ".", 1); h.separator == ';' {
		if _, ok := number(pointed); ok {
			return pointed
		}
	}
	return field
}
