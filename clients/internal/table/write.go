package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Write writes CSV that [Read] reads back. A value is a float64, a string, nil for a blank, or
// anything else that fmt prints. No text can become a formula in a spreadsheet.
func Write(output io.Writer, header []string, rows [][]any) error {
	records := make([][]string, 1, 1+len(rows))
	for _, heading := range header {
		records[0] = append(records[0], escape(heading))
	}
	for _, row := range rows {
		fields := make([]string, len(row))
		for i, value := range row {
			switch value := value.(type) {
			case nil:
			case float64:
				fields[i] = formatNumber(value)
			default:
				fields[i] = escape(fmt.Sprint(value))
			}
		}
		records = append(records, fields)
	}
	return csv.NewWriter(output).WriteAll(records)
}

// formatNumber gives the fewest digits that read back exactly, with an exponent only at extremes.
func formatNumber(value float64) string {
	if size := math.Abs(value); size != 0 && (size < 1e-6 || size >= 1e15) {
		return strconv.FormatFloat(value, 'e', -1, 64)
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

var (
	// A spreadsheet that is set to another separator starts a new cell after each piece.
	piece = regexp.MustCompile(`[^;\t\r\n]*[;\t\r\n]?`)
	// formula matches a piece that a spreadsheet could evaluate, or one that escape has changed.
	formula = regexp.MustCompile(`^[\pZ'"]*[-=+@\t\r＝＋－＠]`)
)

// escape puts an apostrophe before each piece of a text that starts as a formula does.
func escape(text string) string {
	return piece.ReplaceAllStringFunc(text, func(p string) string {
		if formula.MatchString(p) {
			return "'" + p
		}
		return p
	})
}

// unescape undoes escape.
func unescape(text string) string {
	if !strings.Contains(text, "'") {
		return text
	}
	return piece.ReplaceAllStringFunc(text, func(p string) string {
		if formula.MatchString(p) {
			return strings.TrimPrefix(p, "'")
		}
		return p
	})
}
