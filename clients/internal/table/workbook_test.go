package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

var (
	headerCells = []any{"F", "Btrigger", "catch", "risk"}
	plainCells  = [][]any{{"Results"}, {}, headerCells, {0.1, 200000, 3496.5, 0.011}, {0.25, "150000", -41, 0.05}}
)

// workbook returns an xlsx file whose sheets start at column B, and display whole percentages.
func workbook(t testing.TB, sheets ...[][]any) string {
	t.Helper()
	book := excelize.NewFile()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	percent, err := book.NewStyle(&excelize.Style{NumFmt: 9})
	check(err)
	for i, rows := range sheets {
		name := fmt.Sprint("Sheet", i+1)
		_, err := book.NewSheet(name)
		check(err)
		check(book.SetColStyle(name, "B:F", percent))
		for j, row := range rows {
			check(book.SetSheetRow(name, fmt.Sprint("B", j+1), &row))
		}
	}
	content, err := book.WriteToBuffer()
	check(err)
	return content.String()
}

func TestWorkbookGivesStoredValuesFromTheSheetWithTheColumns(t *testing.T) {
	results := mustRead(t, workbook(t, [][]any{{"Notes on", "risk"}}, plainCells), Options{})
	if got := show(results); got != plainRows || results.Rows[0].Place != "row 4" {
		t.Errorf("got %s from %s", got, results.Rows[0].Place)
	}
}

func TestTwoFittingSheetsNeedAChoice(t *testing.T) {
	book := workbook(t, [][]any{headerCells, {1, 1, 1, 0}}, plainCells)
	_, err := read(book, Options{})
	wantError(t, err, `"Sheet1" and "Sheet2"`, "--sheet")
	_, err = read(book, Options{Sheet: "runs"})
	wantError(t, err, `no sheet "runs"`)
	if got := show(mustRead(t, book, Options{Sheet: "sheet2"})); got != plainRows {
		t.Errorf("got %s", got)
	}
}

func TestStoredNumbersKeepTheirPointAmongTextWithCommas(t *testing.T) {
	book := workbook(t, [][]any{{"F", "Btrigger", "catch", "risk", "capped"}, {"0,1", 1, 3.496, "0,05", false}, {"0,1", 1, 9.999, "0", true}})
	if got := show(mustRead(t, book, Options{Where: []string{"capped=FALSE"}})); got != "0.1 1 3.496 0.05" {
		t.Errorf("got %s", got)
	}
}

func TestDamagedWorkbook(t *testing.T) {
	book := workbook(t, plainCells)
	_, err := read(book[:len(book)/2], Options{})
	wantError(t, err, "not a readable xlsx")
}

// FuzzReadWorkbook varies a sheet's XML, since changes to the zipped bytes would only break the zip.
func FuzzReadWorkbook(f *testing.F) {
	const sheetPath = "xl/worksheets/sheet1.xml"
	content := workbook(f, append(plainCells, []any{1.125, true, 1, 0}))
	parts, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	if err != nil {
		f.Fatal(err)
	}
	sheet, err := fs.ReadFile(parts, sheetPath)
	if err != nil {
		f.Fatal(err)
	}
	f.Add(sheet)
	f.Add(bytes.Replace(sheet, []byte("<v>0</v>"), []byte("<v>-1</v>"), 1))
	f.Add(bytes.Replace(sheet, []byte(`<row r="4"`), []byte(`<row r="-4"`), 1))
	f.Fuzz(func(t *testing.T, sheet []byte) {
		var book strings.Builder
		writer := zip.NewWriter(&book)
		part, err := writer.CreateHeader(&zip.FileHeader{Name: sheetPath})
		if err == nil {
			_, err = part.Write(sheet)
		}
		for _, file := range parts.File {
			if file.Name != sheetPath {
				err = errors.Join(err, writer.Copy(file))
			}
		}
		if err := errors.Join(err, writer.Close()); err != nil {
			t.Fatal(err)
		}
		if results, err := read(book.String(), Options{}); err == nil {
			checkComplete(t, results)
		}
	})
}
