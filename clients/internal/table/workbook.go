package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

// maxWorkbookCells bounds the memory that a sheet may take, its empty cells included.
const maxWorkbookCells = 20_000_000

// openWorkbook returns the named sheet, or else the one that has the most of the wanted names.
func openWorkbook(content []byte, wanted []string, name string) (*sheet, error) {
	// Equal limits keep excelize from unpacking into temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{UnzipSizeLimit: maxBytes, UnzipXMLSizeLimit: maxBytes})
	if err != nil {
		return nil, fmt.Errorf("this is not a readable xlsx workbook (%w); save the table again as xlsx or CSV", err)
	}
	defer book.Close()

	names := book.GetSheetList()
	if len(names) == 0 {
		return nil, errNotATable
	}
	if name != "" {
		i := slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(name, other) })
		if i < 0 {
			return nil, fmt.Errorf("there is no sheet %q; the sheets are %s", name, words.Quoted(names))
		}
		names = names[i : i+1]
	}

	var best *sheet
	var rivals []string
	for _, name := range names {
		records, err := readSheet(book, name)
		if err != nil {
			return nil, fmt.Errorf("sheet %q: %w", name, err)
		}
		switch s := newSheet(records, wanted); {
		case best == nil || s.matches > best.matches:
			best, rivals = s, []string{name}
		case s.matches == best.matches && s.matches > 0:
			rivals = append(rivals, name)
		}
	}
	if len(rivals) > 1 {
		return nil, fmt.Errorf("the sheets %s could each be meant; choose one with --sheet", words.Quoted(rivals))
	}
	return best, best.checkCalculated(wanted)
}

// readSheet returns the values that the cells store, not the rounded ones that they display.
func readSheet(book *excelize.File, name string) ([]record, error) {
	unknown, err := checkSheet(book, name)
	if err != nil {
		return nil, err
	}
	rows, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var records []record
	for row, cells := 1, 0; rows.Next(); row++ {
		fields, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		if cells += 1 + len(fields); cells > maxWorkbookCells {
			return nil, fmt.Errorf("it has more than %d cells; save only the columns that are needed", maxWorkbookCells)
		}
		for i, field := range fields {
			if unknown[position{i + 1, row}] {
				fields[i] = uncalculated
				continue
			}
			// A stored number always has a decimal point, whatever the text cells around it have.
			// One more zero says so: 1.2340 cannot be 1234.
			if ambiguous(field) && storesNumber(book, name, i+1, row) {
				fields[i] += "0"
			}
		}
		records = appendRecord(records, row, fields)
	}
	return records, rows.Error()
}

func storesNumber(book *excelize.File, name string, column, row int) bool {
	cell, err := excelize.CoordinatesToCellName(column, row)
	if err != nil {
		return false
	}
	kind, err := book.GetCellType(name, cell)
	return err == nil && (kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber)
}
