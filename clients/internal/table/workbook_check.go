package table

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// excelize's reader of rows passes over errors in a sheet's XML, and does not say which cells are
// formulas. So each sheet is gone through once more, here.

// uncalculated stands in a record for a formula whose value the workbook does not have.
const uncalculated = "a formula that was never calculated"

var errUncalculated = errors.New("open the workbook in a spreadsheet program, recalculate it and save it again, as xlsx or CSV")

// A position is a cell's column and row, from 1.
type position struct{ column, row int }

// sheetXML returns the part of a workbook that holds a sheet.
func sheetXML(book *excelize.File, name string) []byte {
	var id string
	for _, sheet := range book.WorkBook.Sheets.Sheet {
		if sheet.Name == name {
			id = sheet.ID
		}
	}
	part := func(name string) []byte {
		value, _ := book.Pkg.Load(name)
		content, _ := value.([]byte)
		return content
	}
	// follow returns the part to which one of another part's relationships leads.
	follow := func(from string, wanted func(id, kind string) bool) string {
		var list struct {
			Relationship []struct {
				ID     string `xml:"Id,attr"`
				Type   string `xml:"Type,attr"`
				Target string `xml:"Target,attr"`
			}
		}
		folder, file := path.Split(from)
		_ = newDecoder(book, part(folder+"_rels/"+file+".rels")).Decode(&list) // Without it, no sheet is found.
		for _, r := range list.Relationship {
			if !wanted(r.ID, r.Type) {
				continue
			}
			target, absolute := strings.CutPrefix(strings.ReplaceAll(r.Target, `\`, "/"), "/")
			if absolute {
				return target
			}
			return path.Join(folder, target)
		}
		return ""
	}
	workbook := follow("", func(_, kind string) bool { return strings.HasSuffix(kind, "/officeDocument") })
	return part(follow(workbook, func(other, _ string) bool { return other == id }))
}

func newDecoder(book *excelize.File, content []byte) *xml.Decoder {
	decoder := xml.NewDecoder(bytes.NewReader(content))
	decoder.CharsetReader = book.CharsetReader
	return decoder
}

// A storedCell is a cell as the XML has it.
type storedCell struct {
	Name    string    `xml:"r,attr"`
	Type    string    `xml:"t,attr"`
	Style   int       `xml:"s,attr"` // excelize drops a cell whose style is no number.
	Formula *struct{} `xml:"f"`
	Value   *string   `xml:"v"`
}

// checkSheet refuses a damaged sheet, and returns the formulas whose stored values mean nothing.
func checkSheet(book *excelize.File, name string) (map[position]bool, error) {
	decoder, unknown := newDecoder(book, sheetXML(book, name)), map[position]bool{}
	var at position
	damaged := func(cause error) error {
		return fmt.Errorf("it is damaged at or after row %d (%w); save the table again as xlsx or CSV", max(at.row, 1), cause)
	}
	for empty, ended := true, false; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && !empty {
			return unknown, nil
		} else if err != nil {
			return nil, damaged(err)
		}
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == "sheetData" {
			ended = true
		}
		start, ok := token.(xml.StartElement)
		switch empty = empty && !ok; start.Name.Local {
		case "row":
			if at, ok = nextRow(at, start); !ok {
				return nil, damaged(errors.New("its rows are out of order"))
			}
		case "c":
			var cell storedCell
			if err := decoder.DecodeElement(&cell, &start); err != nil {
				return nil, damaged(err)
			}
			if at, ok = nextCell(at, cell.Name); !ok || ended {
				return nil, damaged(errors.New("its cells are out of order"))
			}
			if cell.Formula != nil && !calculated(book, name, at, cell) {
				unknown[at] = true
			}
		}
	}
}

func nextRow(last position, start xml.StartElement) (position, bool) {
	row := last.row + 1
	for _, attribute := range start.Attr {
		if attribute.Name.Local == "r" {
			row, _ = strconv.Atoi(attribute.Value) // What is no number is out of order.
		}
	}
	if row <= last.row {
		return last, false
	}
	return position{row: row}, true
}

func nextCell(last position, name string) (position, bool) {
	column, _, err := excelize.CellNameToCoordinates(name)
	if name == "" {
		column, err = last.column+1, nil
	}
	return position{column, last.row}, err == nil && column > last.column
}

// calculated reports whether a formula's stored value is its result. A library that writes a workbook
// cannot calculate: it stores nothing, or 0, or what it was told, and asks the next program to
// calculate. Such a value counts only if calculating the formula gives it too.
func calculated(book *excelize.File, sheet string, at position, cell storedCell) (confirmed bool) {
	if cell.Value == nil || *cell.Value == "" && cell.Type != "str" {
		return false
	}
	if c := book.WorkBook.CalcPr; c == nil || (c.FullCalcOnLoad == nil || !*c.FullCalcOnLoad) && (c.CalcMode != "manual" || *cell.Value != "0") {
		return true
	}
	defer func() { _ = recover() }() // A formula that excelize cannot take is not confirmed.
	name, _ := excelize.CoordinatesToCellName(at.column, at.row)
	result, err := book.CalcCellValue(sheet, name, excelize.Options{RawCellValue: true})
	if cell.Type == "b" {
		result = cmp.Or(map[string]string{"TRUE": "1", "FALSE": "0"}[result], result)
	}
	got, notANumber := strconv.ParseFloat(result, 64)
	stored, _ := strconv.ParseFloat(*cell.Value, 64)
	return err == nil && (result == *cell.Value || notANumber == nil && math.Abs(got-stored) <= 1e-9*math.Abs(got))
}

// checkCalculated refuses a table that lacks a formula's value in a wanted column. A last row of
// totals is left to the reader, which has no use for it.
func (s *sheet) checkCalculated(wanted []string) error {
	var columns []int
	for _, name := range wanted {
		columns = append(columns, matching(s.header, name)...)
	}
	for _, column := range columns {
		var lacking []record
		for i, r := range s.records {
			if r.field(column) == uncalculated && (i < len(s.records)-1 || !isTotals(r)) {
				lacking = append(lacking, r)
			}
		}
		if len(lacking) > 0 {
			return fmt.Errorf("column %.60q has %s in %s; %w", s.header.fields[column], uncalculated, s.places(lacking), errUncalculated)
		}
	}
	return nil
}

func isTotals(r record) bool {
	return slices.ContainsFunc(r.fields, func(field string) bool { return strings.Contains(fold(field), "total") || fold(field) == "sum" })
}
