package table

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A SeriesWriter writes a long table that [ReadFutures] reads back: a row for each cell, future and
// year. A missing value is NA, and a year that only other series have is blank.
type SeriesWriter struct {
	out                *bufio.Writer
	parameters, series []string
	// end follows the values of each row.
	end string
}

// NewSeriesWriter writes the header, for the series that have the names of these. The values of a
// series without years are repeated in every year, and one more column says so.
func NewSeriesWriter(out io.Writer, study *leadlinev1.Study, series []*leadlinev1.Series) *SeriesWriter {
	w := &SeriesWriter{out: bufio.NewWriter(out), parameters: words.ParameterNames(study), end: "\n"}
	var yearless []string
	for _, s := range series {
		if w.series = append(w.series, s.GetName()); len(s.GetYears()) == 0 {
			yearless = append(yearless, s.GetName())
		}
	}
	header := slices.Concat(w.parameters, []string{FutureColumn, YearColumn}, w.series)
	for i := len(w.parameters); i < len(w.parameters)+2; i++ {
		if slices.ContainsFunc(slices.Concat(w.parameters, w.series), func(name string) bool { return fold(name) == header[i] }) {
			header[i] = "leadline_" + header[i]
		}
	}
	if len(yearless) > 0 && len(yearless) < len(series) {
		header, w.end = append(header, yearlessColumn), ","+csvField(strings.Join(yearless, ","))+"\n"
	}
	for i, heading := range header {
		header[i] = csvField(heading)
	}
	_, _ = w.out.WriteString(strings.Join(header, ",") + "\n") // Flush reports any error.
	return w
}

// Write writes the futures of an observation for which keep is true, or all if it is nil.
func (w *SeriesWriter) Write(o *leadlinev1.Observation, keep func(future int32) bool) error {
	var cell []byte
	for _, name := range w.parameters {
		if number, ok := o.GetParameters()[name]; ok {
			cell = append(cell, formatNumber(number)...)
		} else if label, ok := o.GetLabels()[name]; ok {
			cell = append(cell, csvField(label)...)
		} else {
			cell = append(cell, "NA"...)
		}
		cell = append(cell, ',')
	}
	series, allYears, futures := make([]*leadlinev1.Series, len(w.series)), map[int32]bool{}, 0
	for _, s := range o.GetSeries() {
		if i := slices.Index(w.series, s.GetName()); i >= 0 {
			series[i], futures = s, len(s.GetValues())/max(len(s.GetYears()), 1)
			for _, year := range s.GetYears() {
				allYears[year] = true
			}
		}
	}
	years := slices.Sorted(maps.Keys(allYears))
	var line []byte
	for i := range futures {
		future := max(o.GetFirstIteration(), 1) + int32(i)
		if keep != nil && !keep(future) {
			continue
		}
		for j := range max(len(years), 1) {
			line = append(strconv.AppendInt(append(line[:0], cell...), int64(future), 10), ',')
			year := int32(0)
			if len(years) > 0 {
				year = years[j]
				line = strconv.AppendInt(line, int64(year), 10)
			}
			for _, s := range series {
				line = appendValue(append(line, ','), s, i, year)
			}
			if _, err := w.out.Write(append(line, w.end...)); err != nil {
				return err
			}
		}
	}
	return nil
}

// Flush ends the table.
func (w *SeriesWriter) Flush() error { return w.out.Flush() }

func appendValue(line []byte, s *leadlinev1.Series, future int, year int32) []byte {
	slot, found := slices.BinarySearch(s.GetYears(), year)
	if s == nil || !found && len(s.GetYears()) > 0 {
		return line
	}
	if value := s.GetValues()[future*max(len(s.GetYears()), 1)+slot]; !math.IsNaN(value) {
		return append(line, formatNumber(value)...)
	}
	return append(line, "NA"...)
}

func csvField(text string) string {
	var field bytes.Buffer
	_ = csv.NewWriter(&field).WriteAll([][]string{{escape(text)}}) // A buffer takes anything.
	return strings.TrimSuffix(field.String(), "\n")
}
