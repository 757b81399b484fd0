package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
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

// edited returns a workbook with some text of its parts replaced, in pairs of old and new.
func edited(t *testing.T, content string, pairs ...string) string {
	t.Helper()
	parts, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	var book strings.Builder
	writer, changed := zip.NewWriter(&book), false
	for _, file := range parts.File {
		before, readErr := fs.ReadFile(parts, file.Name)
		part, err := writer.Create(file.Name)
		if err == nil {
			after := strings.NewReplacer(pairs...).Replace(string(before))
			changed = changed || after != string(before)
			_, err = part.Write([]byte(after))
		}
		if err := errors.Join(readErr, err); err != nil {
			t.Fatal(err)
		}
	}
	if err := writer.Close(); err != nil || !changed {
		t.Fatalf("%q changed nothing (%v)", pairs, err)
	}
	return book.String()
}

func TestADamagedSheetIsNotCutShort(t *testing.T) {
	book := workbook(t, plainCells)
	for _, damage := range [][]string{
		{`<row r="5"`, `<row r="5" <`}, {`<row r="5"`, "\x00<row r=\"5\""}, {`<row r="5"`, `<row r="3"`}, {`<row r="5"`, `</sheetData><row r="5"`},
		{"</sheetData>", "<!--"}, {"<v>-41</v>", "<v>-41&</v>"}, {`r="D5"`, `r="B5"`},
	} {
		_, err := read(edited(t, book, damage...), Options{})
		wantError(t, err, `sheet "Sheet1"`, "damaged at or after row")
	}
}

// XlsxWriter wrote the file. Its risks are the formulas C2/1000 and C3/1000, of 24 and 188.
func TestAFormulaCountsOnlyIfItWasCalculated(t *testing.T) {
	content, err := os.ReadFile("testdata/uncalculated.xlsx")
	if err != nil {
		t.Fatal(err)
	}
	const first, second, flag = "C2/1000</f><v>0</v>", "C3/1000</f><v>0</v>", `fullCalcOnLoad="1"`
	book := string(content)
	given := edited(t, book, first, "C2/1000</f><v>0.024</v>", second, "C3/1000</f><v>0.188</v>")
	for name, c := range map[string]struct{ book, risks, rows string }{
		"as written":         {book: book, rows: "rows 2 and 3"},
		"in manual mode":     {book: edited(t, book, flag, `calcMode="manual" calcOnSave="0"`), rows: "rows 2 and 3"},
		"without values":     {book: edited(t, book, flag, "", first, "C2/1000</f>", second, "C3/1000</f><v/>"), rows: "rows 2 and 3"},
		"with a stale value": {book: edited(t, given, "<v>188</v>", "<v>190</v>"), rows: "row 3"},
		"with values":        {book: given, risks: "0.024 0.188"},
		"with a true 0":      {book: edited(t, book, "<v>24</v>", "<v>0</v>", second, "C3/1000</f><v>0.188</v>"), risks: "0 0.188"},
		"saved by a program": {book: edited(t, given, flag, "", "C2/1000", "OWN_FUNCTION(C2)"), risks: "0.024 0.188"},
	} {
		study := testStudy()
		study.Parameters = study.GetParameters()[:1]
		results, err := Read(strings.NewReader(c.book), study, Options{})
		if c.rows != "" {
			wantError(t, err, `"risk" has a formula that was never calculated in `+c.rows, "recalculate")
		} else if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := fmt.Sprint(results.Rows[0].Observation.GetMetrics()["risk"], results.Rows[1].Observation.GetMetrics()["risk"]); got != c.risks {
			t.Errorf("%s: got %s", name, got)
		}
	}

	// In a column that the study does not need, it costs only that column.
	study := testStudy()
	study.Parameters, study.Constraints = study.GetParameters()[:1], nil
	results, err := Read(strings.NewReader(book), study, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, stored := results.Rows[0].Observation.GetMetrics()["risk"]; stored {
		t.Error("the 0 became a further metric")
	}
}
