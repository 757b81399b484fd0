package table

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/charset"
	"github.com/leadline-opt/leadline/clients/internal/words"
)

// headerSearch is the number of rows, from the top, among which the header is looked for.
const headerSearch = 200

var errNotATable = errors.New("this is not a CSV, TSV or xlsx file; save the table as one of those")

// A record is a row of text, with its line in a text file or its row in a workbook.
type record struct {
	number int
	fields []string
}

// field returns "" for a column that the record, or the table, does not have.
func (r record) field(column int) string {
	if column < 0 || column >= len(r.fields) {
		return ""
	}
	return r.fields[column]
}

// width is the number of fields up to the last that is not empty.
func (r record) width() int {
	width := len(r.fields)
	for width > 0 && r.fields[width-1] == "" {
		width--
	}
	return width
}

// appendRecord trims the fields, and appends them unless all are blank.
func appendRecord(records []record, number int, fields []string) []record {
	for i, field := range fields {
		fields[i] = strings.TrimSpace(field)
	}
	if r := (record{number, fields}); r.width() > 0 {
		return append(records, r)
	}
	return records
}

// A sheet is a header and the records below it.
type sheet struct {
	header  record
	records []record
	// above holds the records above the header.
	above []record
	// matches is the number of wanted names in the header.
	matches int
	// separator is 0 in a workbook.
	separator rune
}

// open finds the table in a file by the wanted names of its columns.
func open(content []byte, wanted []string, sheetName string) (*sheet, error) {
	var s *sheet
	switch {
	case bytes.HasPrefix(content, []byte("PK\x03\x04")):
		var err error
		if s, err = openWorkbook(content, wanted, sheetName); err != nil {
			return nil, err
		}
	case bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("this is an old xls workbook, or one with a password; save it as plain xlsx or CSV")
	case sheetName != "":
		return nil, errors.New("--sheet needs an xlsx workbook, and this is not one")
	default:
		text, err := charset.Decode(content)
		if errors.Is(err, charset.ErrNotText) {
			return nil, errNotATable
		} else if err != nil {
			return nil, err
		}
		s = openText(text, wanted)
	}
	if s.header.fields == nil {
		return nil, errors.New("the file is empty")
	}
	return s, nil
}

// newSheet takes for the header the first record with the most of the wanted names. If none has
// any, it takes the first of the widest, to have columns to show in the error.
func newSheet(records []record, wanted []string) *sheet {
	if len(records) == 0 {
		return &sheet{}
	}
	best, most := 0, 0
	for i, r := range records[:min(len(records), headerSearch)] {
		if n := countNames(r, wanted); n > most || most == 0 && r.width() > records[best].width() {
			best, most = i, n
		}
	}
	return &sheet{header: records[best], records: records[best+1:], above: records[:best], matches: most}
}

func (s *sheet) unit() string {
	if s.separator == 0 {
		return "row"
	}
	return "line"
}

// place says where a record is, as the user's editor counts.
func (s *sheet) place(r record) string {
	return fmt.Sprintf("%s %d", s.unit(), r.number)
}

// places says where one or more records are.
func (s *sheet) places(records []record) string {
	if len(records) == 1 {
		return s.place(records[0])
	}
	numbers := make([]string, len(records))
	for i, r := range records {
		numbers[i] = strconv.Itoa(r.number)
	}
	return s.unit() + "s " + words.List(numbers, 8)
}

// values returns the different texts of a column, in the order in which they first appear.
func values(records []record, column int) []string {
	var texts []string
	seen := map[string]bool{}
	for _, r := range records {
		if text := r.field(column); !seen[text] {
			seen[text] = true
			texts = append(texts, text)
		}
	}
	return texts
}
