package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

// alignHeader moves the header over the columns that it names. R's write.table leaves out the
// heading of its row names, and numpy's savetxt puts a # before the first heading.
func (r *reader) alignHeader() {
	if r.separator == ' ' && r.header.field(0) == "#" {
		r.header.fields = r.header.fields[1:]
	}
	width := r.header.width()
	if r.separator == 0 || len(r.records) == 0 || len(values(r.records, 0)) < len(r.records) {
		return
	}
	for _, record := range r.records {
		name := record.field(0)
		if _, err := strconv.Atoi(name); record.width() != width+1 || err != nil && IsNumber(name) {
			return
		}
	}
	r.header.fields = slices.Insert(r.header.fields, 0, "")
	r.note("the header is one field short, so the first column is taken for row names")
}

// dropNonData removes the records that are no simulation: units below the header, comments,
// footnotes, the header again where files were joined, and a row of totals at the end.
func (r *reader) dropNonData() error {
	var kept, dropped []record
	for i, record := range r.records {
		switch {
		case !strings.HasPrefix(record.field(0), "# ") && r.holdsData(record):
			kept = append(kept, record)
		case countNames(record, r.headerNames()) < r.matches:
			dropped = append(dropped, record)
			if i == 0 {
				r.units = record
			}
		case !slices.Equal(record.fields[:record.width()], r.header.fields[:r.header.width()]):
			return fmt.Errorf("%s is a second header, which differs from that in %s; give each table its own file",
				r.place(record), r.place(r.header))
		}
	}
	if len(kept) == 0 {
		if len(dropped) == 0 {
			return errors.New("the table has a header but no rows")
		}
		return fmt.Errorf("no row has a number in a needed column; %s has %s", r.place(dropped[0]), words.Quoted(dropped[0].fields))
	}
	if len(dropped) > 0 {
		r.note("left out %s, with no data in the needed columns", r.places(dropped))
	}
	if last := len(kept) - 1; r.isTotal(kept[last], kept[:last]) {
		r.note("left out the totals in %s", r.place(kept[last]))
		kept = kept[:last]
	}
	r.records = kept
	return nil
}

func (r *reader) holdsData(record record) bool {
	if slices.ContainsFunc(r.needed(), func(c column) bool { return IsNumber(record.field(c.index)) }) {
		return true
	}
	listed := func(c column) bool {
		text := record.field(c.index)
		return text != r.header.field(c.index) && slices.Contains(r.labels[c.name], text) && record.width() > 1
	}
	if slices.ContainsFunc(r.parameters, listed) || r.options.cellsOnly && r.isSpoiltCell(record) {
		return true
	}
	// A cell of labels has no number either, if its metrics are missing.
	named := func(c column) bool {
		text := record.field(c.index)
		return text != "" && text != r.header.field(c.index) && (r.isLabelled(c) || r.options.TextIsLabels && letters(record.field(r.metrics[0].index)+r.reason(record)) != "")
	}
	worded := func(c column) bool { return !isMissing(record.field(c.index)) }
	if len(r.parameters) > 0 && !slices.ContainsFunc(r.parameters, func(c column) bool { return !named(c) }) && !slices.ContainsFunc(r.metrics, worded) {
		return true
	}
	// A candidate may have no number at all, if it failed.
	id := record.field(r.candidate)
	return id != "" && record.width() > 1 && id != r.header.field(r.candidate)
}

// isSpoiltCell reports whether a record fills every parameter's column, and with more than units. In
// a table of cells there is no metric to show that such a record is data.
func (r *reader) isSpoiltCell(record record) bool {
	meant := false
	for _, c := range r.parameters {
		text := record.field(c.index)
		if text == "" || text == r.header.field(c.index) {
			return false
		}
		meant = meant || isMissing(text) || strings.ContainsAny(text, "0123456789")
	}
	return meant
}

// isTotal reports whether a record starts with a label such as "Total" that no other has.
func (r *reader) isTotal(last record, others []record) bool {
	first := slices.IndexFunc(last.fields, func(field string) bool { return field != "" })
	label := last.fields[first]
	return len(others) > 0 && !slices.Contains(r.labels[r.taken[first]], label) && !slices.Contains(values(others, first), label) &&
		slices.Contains([]string{"total", "totals", "grandtotal", "sum"}, strings.TrimSuffix(fold(label), ":"))
}

// checkWidths refuses the lines of a text file whose fields may have slipped into other columns:
// those with too many, and those that end before a column in which most lines have a number. It
// returns the others.
func (r *reader) checkWidths(records []record) ([]record, error) {
	if r.separator == 0 {
		return records, nil
	}
	numericWidth := r.header.width()
	for numericWidth > 0 && !mostlyNumbers(records, numericWidth-1) {
		numericWidth--
	}
	// One more separator at the end of every line is a habit of some programs, and harmless.
	trailing := !slices.ContainsFunc(records, func(other record) bool { return len(other.fields) != len(r.header.fields)+1 })
	var long, short, fitting []record
	for _, record := range records {
		if record.width() > len(r.header.fields) || len(record.fields) > len(r.header.fields) && !trailing {
			long = append(long, record)
		} else if len(record.fields) < numericWidth && r.reason(record) == "" {
			short = append(short, record)
		} else {
			fitting = append(fitting, record)
		}
	}
	var problems []error
	if len(long) > 0 {
		problems = append(problems, fmt.Errorf("the header has %d fields, but there are more in %s; put quotes around any value that contains %q",
			len(r.header.fields), r.places(long), r.separator))
	}
	if len(short) > 0 {
		problems = append(problems, fmt.Errorf("the header has %d fields, but there are fewer in %s; if the file was cut off, save it again",
			len(r.header.fields), r.places(short)))
	}
	return fitting, errors.Join(problems...)
}

func mostlyNumbers(records []record, column int) bool {
	count := 0
	for _, record := range records {
		if IsNumber(record.field(column)) {
			count++
		}
	}
	return count > 0 && 2*count >= len(records)
}
