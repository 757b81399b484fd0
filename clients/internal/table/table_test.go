package table

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"google.golang.org/protobuf/proto"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func testStudy() *leadlinev1.Study {
	return &leadlinev1.Study{
		Parameters:  []*leadlinev1.Parameter{{Name: "F"}, {Name: "Btrigger"}},
		Objective:   &leadlinev1.Objective{Metric: "catch"},
		Constraints: []*leadlinev1.Constraint{{Metric: "risk", Max: proto.Float64(0.05)}},
	}
}

const (
	header = "F,Btrigger,catch,risk\n"
	plain  = header + "0.1,200000,3496.5,0.011\n0.25,150000,-41,0.05\n"
	// plainRows is how show prints plain.
	plainRows = "0.1 200000 3496.5 0.011|0.25 150000 -41 0.05"
)

func read(text string, options Options) (*Results, error) {
	return Read(strings.NewReader(text), testStudy(), options)
}

func mustRead(t *testing.T, text string, options Options) *Results {
	t.Helper()
	results, err := read(text, options)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// show prints the needed numbers of each row, with every digit.
func show(results *Results) string {
	var rows []string
	for _, row := range results.Rows {
		p, m := row.Observation.GetParameters(), row.Observation.GetMetrics()
		rows = append(rows, fmt.Sprint(p["F"], p["Btrigger"], m["catch"], m["risk"]))
	}
	return strings.Join(rows, "|")
}

func encode(e encoding.Encoding, text string) string {
	encoded, _ := e.NewEncoder().String(text)
	return encoded
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v; want one with %q", err, part)
		}
	}
}

var sameAsPlain = map[string]string{
	"plain":                  plain,
	"byte-order mark":        "\ufeff" + plain,
	"UTF-16 with tabs":       encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(plain, ",", "\t")),
	"UTF-16 without a mark":  encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain),
	"UTF-32":                 encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), plain),
	"Windows line ends":      strings.ReplaceAll(plain, "\n", "\r\n"),
	"old Mac line ends":      strings.ReplaceAll(plain, "\n", "\r"),
	"decimal commas":         "F;Btrigger;catch;risk\n0,1;200000;3496,5;0,011\n0,25;150000;-41;0,05\n",
	"points in thousands":    "F;Btrigger;catch;risk\n0,1;200.000;3.496,5;1,1E-02\n0,25;150.000;-41;5 %\n",
	"commas in thousands":    header + "0.1,\"200,000\",\"3,496.5\",0.011\n0.25,\"150,000\",-41,0.05\n",
	"spaces in thousands":    "F\tBtrigger\tcatch\trisk\n0,1\t200\u00a0000\t3\u202f496,5\t0,011\n0,25\t150 000\t−41\t0,05\n",
	"write.csv":              "\"\",\"F\",\"Btrigger\",\"catch\",\"risk\"\n\"1\",0.1,2e+05,3496.5,0.011\n\"2\",0.25,150000,-41,0.05\n",
	"write.table":            "\"F\" \"Btrigger\" \"catch\" \"risk\"\n\"1\" 0.1 2e+05 3496.5 0.011\n\"2\" 0.25 150000 -41 0.05\n",
	"savetxt":                "# F Btrigger catch risk\n1.0e-01 2.0e+05 3.4965e+03 1.1e-02\n2.5e-01 1.5e+05 -4.1e+01 5.0e-02\n",
	"Markdown":               "| F | Btrigger | catch | risk |\n|---|---|---|---|\n| 0.1 | 200000 | 3496.5 | 0.011 |\n| 0.25 | 150000 | -41 | 0.05 |\n",
	"percent signs":          header + "0.1,200000,3496.5,1.1%\n0.25,150000,-41,5%\n",
	"loose header":           strings.Replace(plain, header, " f , B trigger,Catch (t),RISK\n", 1),
	"title":                  "\"Results\" of the run, with risk\n\nsaved,2026\n" + plain,
	"sep line":               "sep=,\n" + plain,
	"units":                  strings.Replace(plain, header, header+"1/y,t,t,\n", 1),
	"empty rows":             header + "\n0.1,200000,3496.5,0.011\n,,,\n  \n0.25,150000,-41,0.05\n\n",
	"totals and a footnote":  plain + "Total,350000,3455.5,0.061\nSource: our own runs\n",
	"joined files":           header + "0.1,200000,3496.5,0.011\n\ufeff" + header + "0.25,150000,-41,0.05\n",
	"trailing separators":    header + "0.1,200000,3496.5,0.011,\n0.25,150000,-41,0.05,\n",
	"spaces around fields":   "\"F\" , \"Btrigger\" , \"catch\" , \"risk\" \n0.1 , 200000 , 3496.5 , 0.011 \n0.25 , 150000 , -41 , 0.05 \n",
	"text columns":           "note,risk,catch,Btrigger,F\n\"two\nlines, \"\"quoted\"\"\",0.011,3496.5,200000,0.1\n5\" mesh,0.05,-41,150000,0.25\n",
	"a quote left open":      "F,Btrigger,catch,risk,note\n0.1,200000,3496.5,0.011,\"oops\n0.25,150000,-41,0.05,fine\n",
	"a row twice":            plain + "0.1,2e5,3496.5,0.011\n",
	"NA in an unused column": "F,Btrigger,catch,risk,iav\n0.1,200000,3496.5,0.011,NA\n0.25,150000,-41,0.05,Inf\n",
}

func TestSameResultsHoweverSaved(t *testing.T) {
	for name, text := range sameAsPlain {
		t.Run(name, func(t *testing.T) {
			if got := show(mustRead(t, text, Options{})); got != plainRows {
				t.Errorf("got %s, want %s", got, plainRows)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want []string
	}{
		"empty":               {"\n", []string{"empty"}},
		"binary":              {"\x7fELF\x08\x00\x00\x00", []string{"not a CSV"}},
		"damaged":             {plain + "\x00\x00", []string{"line 4 has a zero byte"}},
		"failed with results": {"failure," + header + "no,1,1,1,0\ndiverged,2,2,2,0\n", []string{`"diverged" in line 3`, "results too"}},
		"xls":                 {"\xd0\xcf\x11\xe0\xa1\xb1", []string{"old xls"}},
		"header only":         {header, []string{"no rows"}},
		"missing column":      {"F,Btrigger,catch,risk3_long\n1,2,3,0\n", []string{`no column "risk"`, `"risk3_long"`}},
		"columns missing":     {"F,B,yield,risk3\n1,2,3,0\n", []string{`no column "Btrigger" or "catch"`, `no column "risk"`}},
		"many faults": {header + "1,1,1,12\n1,1,2,0\n2,2,NA,0\nx,3,1,0\n4,4,1,0,5\n5,5,1\n6,6,1,0\n6,6,2,0\n", []string{
			"percentages", "lines 2 and 3 give different", "(lines 8 and 9)", `"NA" in line 4`, `"x" in line 5`, "more in line 6", "fewer in line 7",
		}},
		"no header":        {"1;2;3;0\n", []string{`no column "F"`, `"1", "2", "3" and "0"`}},
		"column twice":     {"F,Btrigger,catch,risk,risk\n1,2,3,0,1\n", []string{"columns 4", "and 5"}},
		"transposed":       {"F,0.1,0.2\nBtrigger,1,1\ncatch,3,4\nrisk,0,0\n", []string{"transpose"}},
		"NA and Inf":       {plain + "1,1,NA,0\n\n2,2,Inf,0\n", []string{`"catch" has "NA" and "Inf" in lines 4 and 6`, "--missing"}},
		"NA parameter":     {plain + "NA,1,1,0\n", []string{`"F" has "NA" in line 4`, "names no cell"}},
		"text":             {plain + "1,1,about 3,0\n", []string{`"about 3" in line 4`, "not a number"}},
		"overflow":         {plain + "1,1,1e999,0\n", []string{`"1e999" in line 4`}},
		"power":            {plain + "1,10²,1,0\n", []string{`"10²" in line 4`}},
		"too many fields":  {plain + "1,1,3,496,0\n", []string{"more in line 4"}},
		"cut off":          {"F,Btrigger,catch,risk,iav\n1,1,1,0.011,2\n2,2,2,0.0", []string{"fewer in line 3"}},
		"second header":    {plain + "F,Btrigger,risk,catch\n1,1,0,0.5\n", []string{"line 4 is a second header"}},
		"ambiguous mark":   {"F;Btrigger;catch;risk\n1;1;3,496;0\n", []string{`"3,496" in line 2`, "--decimal"}},
		"conflict":         {plain + "0.1000000000000001,200000,3000,0.011\n", []string{"lines 2 and 4", "F=0.1, Btrigger=200000"}},
		"two scenarios":    {"OM," + header + "low,1,1,3,0\nhigh,1,1,4,0\n", []string{"lines 2 and 3", `--where "OM=low"`}},
		"percentages":      {header + "1,1,1,0.4\n2,2,2,12\n", []string{"looks like percentages", "line 3", `--percent "risk"`}},
		"percent in title": {"F,Btrigger,catch,Risk (%)\n1,1,1,0.4\n", []string{"labelled as percentages"}},
		"percent in units": {header + ",t,t,%\n1,1,1,0.4\n", []string{"labelled as percentages"}},
		"after two lines":  {"n," + header + "\"a\nb\",1,1,1,0\nx\"y,2,2,2,0\nz,3,3,NA,0\n", []string{"in line 5"}},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := read(c.text, Options{})
			wantError(t, err, c.want...)
		})
	}
}

func TestTheHintNamesTheColumnsThatSeparateRows(t *testing.T) {
	for want, settings := range map[string]func(i int) string{
		`in "stock" and "rule": choose among them, as with --where "stock=s0",`: func(i int) string { return fmt.Sprintf("s%d,%c,1", i, 'A'+i%2) },
		`"year": choose among them, as with --where "year=2000",`:               func(i int) string { return fmt.Sprintf("s,%c,%d", 'A'+i%2, 2000+i) },
		`as with --where "rule=A" --where "year=0",`:                            func(i int) string { return fmt.Sprintf("s,%c,%d", 'A'+i%2, i/2) },
		"remove the wrong rows":                                                 func(int) string { return "s,A,1" },
	} {
		text := "id,ssb,stock,rule,year," + header
		for row := range 3 * 40 {
			text += fmt.Sprintf("run%d,%d.5,%s,%d,1,%d,0\n", row, row, settings(row%40), row/40, row)
		}
		_, err := read(text, Options{})
		wantError(t, err, want)
	}
}

func TestOptionsSettleWhatAFileLeavesOpen(t *testing.T) {
	const scenarios = "OM,capped,F,Btrigger,catch,risk\nBase,FALSE,1,1,1,0\nBase,TRUE,1,1,2,0\nAlt,FALSE,2,2e5,3,0\nbase,FALSE,3,Inf,4,0\n"
	for name, c := range map[string]struct {
		text    string
		options Options
		want    string
	}{
		"decimal comma": {"F;Btrigger;catch;risk\n1;1;3,496;0\n", Options{Decimal: "comma"}, "1 1 3.496 0"},
		"decimal point": {"F;Btrigger;catch;risk\n1;1;3,496;0\n", Options{Decimal: "point"}, "1 1 3496 0"},
		"percent":       {header + "1,1,1,1.1\n2,2,2,5%\n", Options{Percent: []string{"RISK"}}, "1 1 1 0.011|2 2 2 0.05"},
		"not percent":   {header + "1,1,1,12\n", Options{NotPercent: []string{"risk"}}, "1 1 1 12"},
		"skip":          {plain + "1,1,NA,0\nNA,1,1,0\n", Options{Missing: "skip"}, plainRows},
		"replicates":    {header + "1,1,1,0\n1,1,2,0\n", Options{Replicates: true}, "1 1 1 0|1 1 2 0"},
		"where":         {scenarios, Options{Where: []string{"om=Base", "capped = false"}}, "1 1 1 0"},
		"where number":  {scenarios, Options{Where: []string{"Btrigger==200000"}}, "2 200000 3 0"},
		"alternatives":  {scenarios, Options{Where: []string{"OM=Base", "capped!=TRUE", "om=alt"}}, "1 1 1 0|2 200000 3 0"},
		"ranges":        {scenarios, Options{Where: []string{"Btrigger<Inf", "catch>1", "catch<=3"}}, "1 1 2 0|2 200000 3 0"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := show(mustRead(t, c.text, c.options)); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
	for want, options := range map[string]Options{
		`choose from are "Base", "Alt" and "base"`: {Where: []string{"OM=Bsae"}},
		`no column "HCR"`:                          {Where: []string{"HCR=A"}},
		"not a filter":                             {Where: []string{"OM"}},
		`"x", which is not a n`:                    {Where: []string{"F<x"}},
		"point or comma":                           {Decimal: "dot"},
		"skip or failed":                           {Missing: "drop"},
		"needs an xlsx":                            {Sheet: "runs"},
	} {
		_, err := read(scenarios, options)
		wantError(t, err, want)
	}
}

func TestWhatIsLeftOutOrAssumedIsNoted(t *testing.T) {
	for name, want := range map[string]string{
		"plain":                 "",
		"totals and a footnote": "left out line 5, with no data in the needed columns; left out the totals in line 4",
		"a row twice":           "left out line 4, with the same cell and results as an earlier row",
		"commas in thousands":   `in column "Btrigger", "," divides thousands, as in "200,000" (line 2); if not, say so with --decimal`,
	} {
		if got := strings.Join(mustRead(t, sameAsPlain[name], Options{}).Notes, "; "); got != want {
			t.Errorf("%s: got the notes %q, want %q", name, got, want)
		}
	}
}

func TestRowsThatAFilterNearlyKeptAreNoted(t *testing.T) {
	results := mustRead(t, "OM,"+header+"Base,1,1,1,0\n,2,1,1,0\nBASE.,3,1,1,0\nAlt,4,1,1,0\n", Options{Where: []string{"OM=Base"}})
	if want := `lines 3 and 4, where "OM" has "" and "BASE."`; show(results) != "1 1 1 0" || !strings.Contains(fmt.Sprint(results.Notes), want) {
		t.Errorf("got %s and the notes %q", show(results), results.Notes)
	}
}

func TestAMetricThatIsNoProbabilityMayExceedOne(t *testing.T) {
	study := testStudy()
	study.Constraints[0].Metric = "iav"
	results, err := Read(strings.NewReader("F,Btrigger,catch,iav\n1,1,1,1.4\n"), study, Options{})
	if err != nil || len(results.Notes) != 1 {
		t.Errorf("got %v and the error %v; want one note", results, err)
	}
}

func TestALimitInPercentAgainstPercentSignsIsRefused(t *testing.T) {
	study := testStudy()
	study.Constraints[0].Max = proto.Float64(5)
	_, err := Read(strings.NewReader(sameAsPlain["percent signs"]), study, Options{})
	wantError(t, err, "write the limit as 0.05")
}

func TestWindows1252(t *testing.T) {
	const text = "área," + header + "Ø€,1,1,1,0\nB,1,1,2,0\n"
	for _, saved := range []string{encode(charmap.Windows1252, text), strings.Replace(text, "á", "\xe1", 1)} {
		if got := show(mustRead(t, saved, Options{Where: []string{"área=Ø€"}})); got != "1 1 1 0" {
			t.Errorf("%q: got %s", saved, got)
		}
	}
}

func TestCandidatesFailuresAndFurtherMetrics(t *testing.T) {
	results := mustRead(t, `,Candidate ID,F,Btrigger,catch,catch SE,risk,ssb,round,who,failure
1,a,0.1,1,10,2,0,7,1,me,
2,b,0.2,1,NA,,NA,,1,me,no convergence
3,c,0.3,1,,,,,1,me,
4,d,,,11,NA,0,NA,1,me,NA
5,,0.1,1,12,,Inf,8,1,me,
`, Options{Candidates: true, Missing: "failed", Ignore: []string{"round"}})

	type numbers = map[string]float64
	want := []*leadlinev1.Observation{
		{CandidateId: "a", Parameters: numbers{"F": 0.1, "Btrigger": 1}, Metrics: numbers{"catch": 10, "risk": 0, "ssb": 7}, StandardErrors: numbers{"catch": 2}},
		{CandidateId: "b", Parameters: numbers{"F": 0.2, "Btrigger": 1}, Failure: "no convergence"},
		{CandidateId: "d", Metrics: numbers{"catch": 11, "risk": 0}},
		{Parameters: numbers{"F": 0.1, "Btrigger": 1}, Failure: `risk is "Inf"`},
	}
	if len(results.Rows) != len(want) {
		t.Fatalf("got %v", results.Rows)
	}
	for i, row := range results.Rows {
		if !proto.Equal(row.Observation, want[i]) {
			t.Errorf("%s: got %v, want %v", row.Place, row.Observation, want[i])
		}
	}
}

func TestIDsCanStandForTheParameters(t *testing.T) {
	results := mustRead(t, "candidate_id,catch,risk,failure\na,1,0\nb,,,crashed\n", Options{Candidates: true})
	if len(results.Rows) != 2 || results.Rows[0].Observation.GetCandidateId() != "a" || results.Rows[1].Observation.GetFailure() != "crashed" {
		t.Errorf("got %v", results.Rows)
	}
	_, err := read("candidate_id,catch,risk\na,1,0\na,2,0\n", Options{Candidates: true, Replicates: true})
	wantError(t, err, `lines 2 and 3 give different results for candidate "a"`)
}

func FuzzRead(f *testing.F) {
	for _, text := range sameAsPlain {
		f.Add(text, "", false)
	}
	f.Add("candidate_id,catch,risk,failure\na,1,0\nb,,,crashed\n", "risk<1", true)
	f.Fuzz(func(t *testing.T, text, where string, candidates bool) {
		if results, err := read(text, Options{Candidates: candidates, Where: strings.Fields(where)}); err == nil {
			checkComplete(t, results)
		}
	})
}

// checkComplete checks that every row names a cell, and has either finite metrics or a failure.
func checkComplete(t *testing.T, results *Results) {
	t.Helper()
	for _, row := range results.Rows {
		o := row.Observation
		_, hasCatch := o.GetMetrics()["catch"]
		_, hasRisk := o.GetMetrics()["risk"]
		if (hasCatch && hasRisk) == (o.GetFailure() != "") || o.GetCandidateId() == "" && len(o.GetParameters()) != 2 {
			t.Errorf("%s is incomplete: %v", row.Place, o)
		}
		for name, value := range o.GetMetrics() {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				t.Errorf("%s: %s is %v", row.Place, name, value)
			}
		}
		if _, err := proto.Marshal(o); err != nil {
			t.Errorf("%s cannot be sent: %v", row.Place, err)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	var text strings.Builder
	text.WriteString("F,Btrigger,catch,risk,ssb,iav,OM\n")
	for i := range 100_000 {
		x := float64(i)
		fmt.Fprintf(&text, "%g,%d,%g,%g,%g,%g,Baseline\n", float64(i%500)/1000, i/500*1000, math.Sqrt(x), 1/(x+1), math.Cbrt(x), math.Sin(x))
	}
	b.SetBytes(int64(text.Len()))
	for b.Loop() {
		if _, err := read(text.String(), Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
