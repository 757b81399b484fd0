package table

import (
	"encoding/csv"
	"errors"
	"io"
	"strings"
)

// separators are tried in this order. The space is what R's write.table uses.
const separators = ",\t;| "

// openText splits a text at the separator that brings out the most of the wanted names.
func openText(text string, wanted []string) *sheet {
	var best *sheet
	for _, separator := range separators {
		s := newSheet(split(text, separator, headerSearch), wanted)
		s.separator = separator
		// Any sentence has many words, so spaces have to prove themselves by the names.
		if best == nil || s.matches > best.matches ||
			s.matches == best.matches && separator != ' ' && len(s.header.fields) > len(best.header.fields) {
			best = s
		}
	}
	s := newSheet(split(text, best.separator, len(text)), wanted)
	s.separator = best.separator
	return s
}

// split returns up to limit records that are not blank.
//
// Quotes are read strictly, so that one left open cannot swallow the rows below it. A line that
// breaks the rules is read on its own, leniently.
func split(text string, separator rune, limit int) []record {
	var records []record
	reader, linesBefore := newCSVReader(text, separator), 0
	for len(records) < limit {
		fields, err := reader.Read()
		var line int
		if errors.Is(err, io.EOF) {
			break
		} else if broken, ok := errors.AsType[*csv.ParseError](err); ok {
			var single string
			for range broken.StartLine {
				single, text, _ = strings.Cut(text, "\n")
			}
			fields = SplitLine(single, separator)
			linesBefore += broken.StartLine
			reader, line = newCSVReader(text, separator), linesBefore
		} else {
			line, _ = reader.FieldPos(0)
			line += linesBefore
		}
		for i, field := range fields {
			fields[i] = unescape(field)
		}
		records = appendRecord(records, line, fields)
	}
	return records
}

// SplitLine returns the trimmed fields of one line, whatever its quotes are like.
func SplitLine(line string, separator rune) []string {
	if separator != ' ' {
		line = strings.ReplaceAll(line, `" `+string(separator), `"`+string(separator))
	}
	reader := newCSVReader(strings.TrimRight(line, " "), separator)
	reader.LazyQuotes = true
	fields, _ := reader.Read() // With lazy quotes the only error is the end of an empty line.
	for i, field := range fields {
		fields[i] = strings.TrimSpace(field)
	}
	return fields
}

func newCSVReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	// Trimming would also remove a tab that ends an empty field.
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}
