package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/leadline-opt/leadline/clients/internal/charset"
	"github.com/leadline-opt/leadline/clients/internal/words"
)

// A rowSource gives the rows below a header one at a time. A row's fields last until the next.
type rowSource interface {
	next() (record, bool)
	// err says why the rows ended early, if they did.
	err() error
}

// open finds the header of a long table, and returns its rows.
func (r *longReader) open(input io.Reader) (rowSource, error) {
	file, err := unpack(input)
	if err != nil {
		return nil, err
	}
	start, err := file.Peek(startBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	wanted := slices.Concat(r.headerNames(), r.neededSeries, futureNames, yearNames)
	if bytes.HasPrefix(start, []byte("PK\x03\x04")) || r.options.Sheet != "" {
		content, err := readAll(file)
		if err != nil {
			return nil, err
		}
		if r.sheet, err = open(content, wanted, r.options.Sheet); err != nil {
			return nil, err
		}
		source := &workbookRows{rows: r.records}
		r.width = len(r.header.fields)
		err = r.findLongColumns()
		r.records = nil
		return source, err
	}

	start = bytes.Clone(start)
	text := &textRows{lines: bufio.NewScanner(charset.Narrow(file, start)), lenient: r.block != nil}
	text.lines.Buffer(nil, 2*maxLineBytes)
	text.lines.Split(scanLines)
	switch found := r.findHeader(text); {
	case found:
		return text, r.findLongColumns()
	case r.block != nil && text.err() == nil:
		return nil, ErrNoFutures
	case text.err() != nil && text.number > 1:
		return nil, text.err()
	}
	// The reader of whole tables knows best what is wrong with the start of this one.
	if r.sheet, err = open(start, wanted, ""); err != nil {
		return nil, err
	}
	if err := r.findLongColumns(); err != nil {
		return nil, err
	}
	if len(r.records) == 0 {
		return nil, errors.New("the table has a header but no rows")
	}
	return nil, fmt.Errorf("no row has a field for each heading of %s and the number of a future; %s has %s",
		r.place(r.header), r.place(r.records[0]), words.Quoted(r.records[0].fields))
}

// findHeader reads up to the first row of data, and takes for the header the last line before it that
// could be one. A line of a log may look like a header, but has no such row below it.
func (r *longReader) findHeader(text *textRows) bool {
	var above *sheet
	for line, ok := text.line(); ok; line, ok = text.line() {
		if above != nil {
			if row, _ := text.row(line); r.isFirstRow(above, row.fields) {
				r.sheet, text.again = above, row
				return true
			}
		}
		lower := strings.ToLower(line)
		if !slices.ContainsFunc(futureNames, func(name string) bool { return strings.Contains(lower, name) }) && !strings.Contains(lower, FailureColumn) {
			continue
		}
		for _, separator := range separators {
			header := record{text.number, splitFields(nil, line, byte(separator))}
			if separator == ' ' && header.field(0) == "#" {
				header.fields = header.fields[1:]
			}
			if r.isHeader(header) {
				above, text.separator = &sheet{header: header, separator: separator}, byte(separator)
				break
			}
		}
	}
	return false
}

func (r *longReader) isHeader(header record) bool {
	has := func(names ...[]string) bool { return firstOf(header, slices.Concat(names...)) != absent }
	return len(header.fields) > 1 && (has(futureNames) && has(r.neededSeries, yearNames, valueNames) ||
		r.block == nil && has([]string{FailureColumn}) && has(r.headerNames()))
}

// isFirstRow reports whether some fields are a row below a header, and if so fits the header to it.
func (r *longReader) isFirstRow(s *sheet, fields []string) bool {
	header, row := s.header, record{fields: fields}
	if len(fields) == len(header.fields)+1 && row.width() == len(fields) { // row names without a heading
		header.fields = slices.Insert(slices.Clone(header.fields), 0, "")
	}
	if row.width() > len(header.fields) || len(fields) < header.width() {
		return false
	}
	failure := row.field(firstOf(header, []string{FailureColumn}))
	if !slices.ContainsFunc(futureNames, func(name string) bool { return IsNumber(row.field(firstOf(header, []string{name}))) }) &&
		(r.block != nil || !isReason(failure)) {
		return false
	}
	s.header, r.width = header, max(header.width(), min(len(fields), len(header.fields)))
	return true
}

// nextData returns the next row that holds results or a failure.
func (r *longReader) nextData(source rowSource) (record, bool, error) {
	for row, ok := source.next(); ok; row, ok = source.next() {
		fits := r.separator == 0 || len(row.fields) >= r.width && row.width() <= len(r.header.fields)
		// A row of totals may even have the sum of the futures' numbers.
		total := strings.EqualFold(row.field(0), "total") && r.isTotal(row, r.records)
		switch {
		case fits && !total && (IsNumber(row.field(r.future)) || r.reason(row) != "" && row.field(r.failure) != r.header.field(r.failure)):
			return row, true, nil
		case row.width() == 0, r.repeatsHeader(row):
			continue
		case fits && r.isHeader(row) || r.block == nil && r.isHeader(row):
			return row, false, fmt.Errorf("%s is a second header, which differs from that in %s; put all series in one table", r.place(row), r.place(r.header))
		case r.block != nil:
			continue // A row that a log has broken into is missed later.
		case strings.HasPrefix(row.field(0), "#") || !r.holdsResults(row, fits) || r.isTotal(row, r.records):
			if r.unreadCount++; len(r.unread) < 5 {
				r.unread = append(r.unread, record{number: row.number})
			}
		case fits:
			return row, false, r.badField(row, r.future, "which is not the number of a future")
		default:
			return row, false, fmt.Errorf("the header has %d fields, but %s has %d; if the file was cut off, save it again, "+
				"and put quotes around any value that contains %q", len(r.header.fields), r.place(row), len(row.fields), r.separator)
		}
	}
	return record{}, false, nil
}

func (r *longReader) repeatsHeader(row record) bool {
	named := func(fields []string) []string {
		return slices.DeleteFunc(slices.Clone(fields), func(field string) bool { return field == "" || field == "#" })
	}
	return slices.Equal(named(row.fields), named(r.header.fields))
}

// holdsResults reports whether a row that names no future has a number where results belong.
func (r *longReader) holdsResults(row record, fits bool) bool {
	if !fits && r.separator == ' ' { // a sentence may well have a number in it
		return IsNumber(row.field(r.future))
	}
	for index, text := range row.fields {
		if _, taken := r.taken[index]; IsNumber(text) && (!fits || index == r.year || index == r.value || !taken && !r.isIgnored(r.header.field(index))) {
			return true
		}
	}
	return false
}

func (r *longReader) badField(row record, index int, what string) error {
	return fmt.Errorf("column %.60q has %.60q in %s, %s", r.header.field(index), row.field(index), r.place(row), what)
}

type workbookRows struct{ rows []record }

func (w *workbookRows) next() (row record, ok bool) {
	if ok = len(w.rows) > 0; ok {
		row, w.rows = w.rows[0], w.rows[1:]
	}
	return row, ok
}

func (*workbookRows) err() error { return nil }

// maxLineBytes is where a line without end, such as a bar of progress, is cut.
const maxLineBytes = 1 << 20

// textRows are the rows of a text.
type textRows struct {
	lines  *bufio.Scanner
	number int
	// again is a row to give once more.
	again     record
	separator byte
	fields    []string
	// lenient is for a log, whose other lines may hold anything.
	lenient bool
	damage  error
}

func (t *textRows) err() error { return errors.Join(t.lines.Err(), t.damage) }

func (t *textRows) line() (string, bool) {
	if t.damage != nil || !t.lines.Scan() {
		return "", false
	}
	t.number++
	line := bytes.TrimPrefix(t.lines.Bytes(), []byte("\ufeff"))
	if utf8.Valid(line) && bytes.IndexByte(line, 0) < 0 {
		return string(line), true
	}
	decoded, err := charset.Decode(line)
	if (err != nil || bytes.IndexByte(line, 0) >= 0) && !t.lenient {
		t.damage = fmt.Errorf("line %d has a zero byte, so the file is damaged; save it again", t.number)
	}
	return decoded, t.damage == nil
}

// maxQuotedLines is how many lines a quoted field may have. A quote that is open for longer is stray.
const maxQuotedLines = 20

func (t *textRows) next() (record, bool) {
	if row := t.again; row.fields != nil {
		t.again = record{}
		return row, true
	}
	if line, ok := t.line(); ok {
		return t.row(line)
	}
	return record{}, false
}

// row splits the last line, with those that a quoted field runs on into.
func (t *textRows) row(line string) (record, bool) {
	number := t.number
	for !t.lenient && strings.Count(line, `"`)%2 == 1 && endsInQuotes(line, t.separator) {
		more, ok := t.line()
		if line += "\n" + more; !ok || t.number > number+maxQuotedLines {
			t.damage = fmt.Errorf("line %d opens a quote that is not closed", number)
			return record{}, false
		}
	}
	t.fields = splitFields(t.fields[:0], line, t.separator)
	return record{number, t.fields}, true
}

// scanLines splits at \n, \r\n and \r.
func scanLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, b := range data {
		switch {
		case b > '\r':
		case b == '\r' && i+1 == len(data) && !atEOF:
			return 0, nil, nil
		case b == '\r' && i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i], nil
		case b == '\n' || b == '\r':
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 || len(data) >= maxLineBytes {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// splitFields appends a line's trimmed fields. Unlike encoding/csv it takes one line at a time, so
// that a stray quote in a log cannot swallow the rows below it.
func splitFields(fields []string, line string, separator byte) []string {
	if separator == ' ' {
		line = strings.TrimSpace(line)
	}
	for more := true; more; {
		var field string
		field, line, more, _ = cutField(line, separator)
		fields = append(fields, unescape(strings.TrimSpace(field)))
	}
	return fields
}

func endsInQuotes(line string, separator byte) (open bool) {
	for more := true; more; {
		_, line, more, open = cutField(line, separator)
	}
	return open
}

// cutField returns the first field of a line, and says whether others follow or its quote is left open.
func cutField(line string, separator byte) (field, rest string, more, open bool) {
	for line != "" && line[0] == ' ' {
		line = line[1:]
	}
	quoted := ""
	if line != "" && line[0] == '"' {
		end := 1
		for ; end < len(line) && (line[end] != '"' || end+1 < len(line) && line[end+1] == '"'); end++ {
			if line[end] == '"' {
				end++
			}
		}
		if end >= len(line) {
			return line[1:], "", false, true
		}
		quoted, line = strings.ReplaceAll(line[1:end], `""`, `"`), line[end+1:]
	}
	if i := strings.IndexByte(line, separator); i >= 0 {
		return quoted + line[:i], line[i+1:], true, false
	}
	return quoted + line, "", false, false
}
