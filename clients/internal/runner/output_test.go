package runner

import (
	"io"
	"maps"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

var study = &leadlinev1.Study{
	Name:        "../cod",
	Parameters:  []*leadlinev1.Parameter{{Name: "F"}, {Name: "B trigger"}},
	Objective:   &leadlinev1.Objective{Metric: "catch"},
	Constraints: []*leadlinev1.Constraint{{Metric: "risk"}},
}

// finished returns the outcome of a run that left these files.
func finished(t *testing.T, code int, files map[string]string) drive.Outcome {
	t.Helper()
	run := Run{Dir: t.TempDir(), study: study}
	for name, text := range files {
		if err := os.WriteFile(run.Path(name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return run.Outcome(code)
}

func TestMetricsAreFoundAsSimulatorsPrintThem(t *testing.T) {
	const line, stale = `{"catch": 12, "risk": 0.5}`, `{"catch": 1, "risk": 1}` + "\n"
	noise := strings.Repeat("iteration 17 {still going}\n", 50_000)
	for name, output := range map[string]string{
		"no newline":          line,
		"after a first guess": stale + "refining\n" + line + "\ndone\n\n",
		"after progress":      `{"progress": 0.5}` + "\n" + `{"step": 1, "catch": 3}` + "\n" + line,
		"after running means": `{"n": 10, "catch": 9, "risk": 1}` + "\n" + `{"n": 20, "catch": 11, "risk": 1}` + "\n" + line,
		"marked as the end":   `{"status": "running", "catch": 9, "risk": 1}` + "\n" + `{"status": "done", ` + line[1:],
		"overwritten":         `{"catch": 9, "risk": 1}` + "\r" + line,
		"twice":               line + "\n" + `{"catch": 12.0, "risk": [0.5]}`,
		"before details":      line + "\n[" + `{"year": 1, "catch": 9, "risk": 1}, {"year": 2, "catch": 8, "risk": 1}]`,
		"pretty after a line": `{"progress": 1}` + "\n{\n" + line[1:],
		"in a wrapper":        "{\"results\": [\n" + line + "\n]}",
		"beside settings":     `[{"model": "a"}, ` + line + "]",
		"after brackets":      strings.Repeat(`[{"a": `, 20_000) + "\n" + line,
		"pandas' to_json":     `{"catch":{"0":12},"risk":{"0":0.5}}`,
		"UTF-16":              "\xff\xfe" + strings.Join(strings.Split(line+"\n", ""), "\x00") + "\x00",
		"write.csv":           "\"\",\"catch\",\"risk\",\"rule\"\n\"1\",12,0.5,\"A, capped\"\n",
		"no row names":        "loading catch, risk\n\"catch\",\"risk\"\r\n12,5e-01\r\nfinished, at last\n",
		"write.csv2":          "\"\";\"catch\";\"risk\"\n\"1\";12;0,5\n",
		"write.table":         "\"catch\" \"risk\"\n\"1\" 12 0.5\n",
		"to_csv":              `{"progress": 1}` + "\n,catch,risk,iav\n0,12.0,0.5,\n\n",
		"tabs":                "\uFEFFrisk\tcatch\n0.5\t12\n",
		"amid megabytes":      noise + line + "\n" + noise,
		"after a huge line":   strings.Repeat("x", 3<<20) + "\n" + line + "\n" + strings.Repeat("{", 3<<20),
		"as a huge line":      `{"note": "` + strings.Repeat("y", 3<<20) + `", ` + line[1:],
		"across two chunks":   line + "\n" + strings.Repeat(".", chunkBytes-10),
		"Windows":             "\uFEFF" + line + "\r\n",
		"a progress bar":      stale + "10%\r100%\r  " + line + " \n",
		"before other JSON":   line + "\n[1, 2]\n42\n{\"cut\": \n{not json}\n",
		"before binary":       line + "\n\x00\xff\xfe\n",
		"R's arrays":          `{"catch":[12],"risk":[0.5],"rule":["A"],"ssb":[1,2]}`,
		"R's data frame":      "[" + line + "]\n",
		"R's print":           `[1] "{\"catch\": 12, \"risk\": 0.5}"`,
		"after cat":           "finished..." + line,
		"pretty":              "log\n{\n  \"catch\": 12,\n  \"risk\": 0.5,\n  \"inner\": {\"catch\": \"}\"}\n}\n",
		"bc's numbers":        `{"catch": +12., "risk": .5}`,
		"quoted numbers":      `{"catch": "12", "risk": "5e-1"}`,
		"unusable extras":     `{"catch": 12, "risk": 0.5, "a": NaN, "b": NA, "c": -Infinity, "d": null, "e": "NA 1", "": 1, "f": 1e999, "g": -nan}`,
		"a last comma":        `{"catch": 12, "risk": 0.5, "note": ",}", "ssb": [1, 2, ], "short": {"rule": "A",},}`,
		"empty rows":          "catch,risk\n,\n12,0.5\n,\n",
		"an observation":      `{"metrics": ` + line + `}`,
	} {
		got := finished(t, 0, map[string]string{StdoutFile: output})
		if want := map[string]float64{"catch": 12, "risk": 0.5}; got.Err != nil || !maps.Equal(got.Metrics, want) {
			t.Errorf("%s: got %v, %.200v", name, got.Metrics, got.Err)
		}
	}
}

func TestTheMetricsFileWinsOverOutput(t *testing.T) {
	got := finished(t, 0, map[string]string{
		StdoutFile:  `{"catch": 1, "risk": 1}`,
		MetricsFile: "[\n{\"catch\": 12, \"catch_se\": 2,\n \"risk\": 0, \"ok\": true, \"standard_errors\": {\"risk\": [0.1], \"absent\": 1}}]\n",
	})
	if !maps.Equal(got.Metrics, map[string]float64{"catch": 12, "risk": 0, "ok": 1}) ||
		!maps.Equal(got.StandardErrors, map[string]float64{"catch": 2, "risk": 0.1}) {
		t.Errorf("got %+v", got)
	}
}

func TestRunsWithoutMetricsSayWhy(t *testing.T) {
	const good = `{"catch": 1, "risk": 1}` + "\n"
	for _, c := range []struct {
		code  int
		files map[string]string
		fault drive.Fault
		want  string
	}{
		{0, map[string]string{StdoutFile: good + "again\n" + `{"catch": NaN, "risk": 0}`}, drive.Failed, `the metric "catch" is NaN`},
		{0, map[string]string{StdoutFile: `{"catch": 1, "risk": ["NA"]}`}, drive.Failed, `the metric "risk" is NaN`},
		{0, map[string]string{StdoutFile: `{"catch": Inf, "risk": 0}`}, drive.Failed, `the metric "catch" is +Inf`},
		{0, map[string]string{StdoutFile: `{"catch": "high", "risk": 0}`}, drive.Failed, `"catch" is "high", which is not one number`},
		{0, map[string]string{StdoutFile: `{"long": ` + good[:len(good)-1] + "}"}, drive.Failed, `"long.catch"`},
		{0, map[string]string{StdoutFile: "{\n\"long\": " + good + "}"}, drive.Failed, `"long.risk"`},
		{0, map[string]string{StdoutFile: "{\"short\":\n" + good + ",\"long\":\n" + good + "}"}, drive.Failed, `"short.catch"`},
		{0, map[string]string{StdoutFile: "yield,p\n1,0\n"}, drive.Failed, `"yield"`},
		{0, map[string]string{StdoutFile: "catch,risk\nNA,0\n"}, drive.Failed, `the metric "catch" is NaN`},
		{0, map[string]string{StdoutFile: "catch,risk\n12,0,5\n"}, drive.Failed, "no CSV header with a row"},
		{0, map[string]string{StdoutFile: "catch,risk,risk\n12,0,1\n"}, drive.Failed, `"risk" is "0 and 1"`},
		{0, map[string]string{StdoutFile: "the catch and risk\n1 2 3 4\n"}, drive.Failed, "no CSV header with a row"},
		{0, map[string]string{StdoutFile: `{"Catch": 1, "risk": 0}`}, drive.Failed, `"catch" is missing; the run gave ["Catch" "risk"]`},
		{0, map[string]string{StdoutFile: good + `{"error": "diverged"}`}, drive.Failed, `"catch" is missing`},
		{0, map[string]string{StdoutFile: `{"catch": 1, "catch_se": -1, "risk": 0}`}, drive.Failed, `standard error of "catch" is -1`},
		{0, map[string]string{StdoutFile: `{"catch": 12,5, "risk": 0,2, "short": {"catch": 1, "risk": 0}}`}, drive.Failed, "no line that is a JSON object"},
		{0, map[string]string{StdoutFile: `{'catch': 1}`}, drive.Failed, "no line that is a JSON object"},
		{0, map[string]string{StdoutFile: good, MetricsFile: `{"catch": 1,`}, drive.Failed, "metrics.json does not hold one JSON object"},
		{3, map[string]string{StdoutFile: good, StderrFile: "\x1b[31mno package FLR\n"}, drive.Crashed, "|  [31mno package FLR"},
		{137, map[string]string{StdoutFile: good}, drive.Interrupted, "SIGKILL"},
		{139, map[string]string{StdoutFile: good}, drive.Crashed, "code 139"},
	} {
		if got := finished(t, c.code, c.files); got.Err == nil || !strings.Contains(got.Err.Error(), c.want) || got.Fault != c.fault {
			t.Errorf("%v: got fault %d, %v; want fault %d, %s", c.files, got.Fault, got.Err, c.fault, c.want)
		}
	}
}

func TestSeveralRowsAreAFailedRun(t *testing.T) {
	const short, long = `{"period": "short", "catch": 6, "risk": 0.5}`, `{"period": "long", "catch": 12, "risk": 0.5}`
	const labelled, bare = `2 rows of metrics, which differ in "period" and "catch";`, `2 rows of metrics, which differ in "catch";`
	for name, c := range map[string]struct{ text, want string }{
		"an array":          {"[" + short + ", " + long + "]", labelled},
		"one to a line":     {"[\n" + short + ",\n" + long + "\n]\n", labelled},
		"pretty":            {strings.ReplaceAll("["+short+", "+long+"]", " ", "\n"), labelled},
		"in a field":        {`{"results": [` + short + ", " + long + "]}", labelled},
		"lines in a field":  {"{\"results\": [\n" + short + ",\n" + long + "\n]}", labelled},
		"by column":         {`{"period": ["short", "long"], "catch": [6, 12], "risk": 0.5}`, labelled},
		"pandas' to_json":   {`{"period": {"0": "short", "1": "long"}, "catch": {"0": 6, "1": 12}, "risk": {"0": 0, "1": 0}}`, labelled},
		"lines":             {short + "\n" + long + "\n", labelled},
		"on one line":       {short + long, labelled},
		"bare lines":        {`{"catch": 6, "risk": 0}` + "\n\n" + `{"catch": 12, "risk": 0}`, bare},
		"a field left out":  {`{"iav": 1, ` + short[1:] + "\n" + long, `"period", "catch" and "iav"`},
		"a metric left out": {"[" + short + `, {"period": "long", "risk": 0.5}]`, labelled},
		"write.csv":         {"\"\",\"period\",\"catch\",\"risk\"\n\"1\",\"short\",6,0\n\"2\",\"long\",12,0\n", labelled},
		"two tables":        {"catch,risk\n6,0\ncatch,risk\n12,0\n", bare},
		"rows amid a log":   {"catch,risk\n6,0\nnext\n12,0\n", bare},
	} {
		for _, file := range []string{StdoutFile, MetricsFile} {
			got := finished(t, 0, map[string]string{file: c.text})
			if got.Err == nil || !strings.Contains(got.Err.Error(), c.want) || got.Fault != drive.Failed {
				t.Errorf("%s in %s: got %v, %v", name, file, got.Metrics, got.Err)
			}
		}
	}
	for name, output := range map[string]string{
		"amid a log": short + strings.Repeat("\nworking", 20_000) + "\n" + long,
		"years":      `{"year": 1, "catch": 6, "risk": 0}` + "\nnext\n" + `{"year": 2, "catch": 12, "risk": 0}`,
		"captions":   `short: {"catch": 6, "risk": 0}` + "\n" + `long: {"catch": 12, "risk": 0}`,
		"R's print":  "[1] " + strconv.Quote("["+short+","+long+"]"),
	} {
		if got := finished(t, 0, map[string]string{StdoutFile: output}); got.Err == nil || !strings.Contains(got.Err.Error(), "2 rows") {
			t.Errorf("%s: got %v, %v", name, got.Metrics, got.Err)
		}
	}
}

func TestValuesTakenForProgressAreNoted(t *testing.T) {
	const result = "\nnext\n" + `{"catch": 12, "risk": 0}`
	for output, want := range map[string]bool{`{"catch": 6, "risk": 0}` + result: true, `{"progress": 0.5}` + result: false} {
		noted := false
		run := Run{Dir: t.TempDir(), study: study, note: func(string) { noted = true }}
		if err := os.WriteFile(run.Path(StdoutFile), []byte(output), 0o666); err != nil {
			t.Fatal(err)
		}
		if got := run.Outcome(0); got.Metrics["catch"] != 12 || noted != want {
			t.Errorf("%q: got %v, and noted is %v", output, got, noted)
		}
	}
}

func TestNestedObjectsGiveDottedNames(t *testing.T) {
	reader := metricsReader{needed: []string{"long.catch", "long.risk.max"}}
	found, err := reader.fromFile([]byte(`{"long": [{"catch": 12, "catch_se": 2, "risk": {"max": 0.5}, "ssb": 1,
		"standard_errors": {"risk": {"max": 0.1}}}], "long.ssb": 7, "short": {"catch": [6], "rule": "A"}}`))
	got := parseMetrics(found, reader.needed)
	if err != nil || !maps.Equal(got.Metrics, map[string]float64{"long.catch": 12, "long.risk.max": 0.5, "long.ssb": 7, "short.catch": 6}) ||
		!maps.Equal(got.StandardErrors, map[string]float64{"long.catch": 2, "long.risk.max": 0.1}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestTheMetricsFileMayBeCSV(t *testing.T) {
	got := finished(t, 0, map[string]string{MetricsFile: "\"\",\"catch\",\"catch_se\",\"risk\",\"ok\"\r\n\"1\",12,2,0,TRUE\r\n"})
	if !maps.Equal(got.Metrics, map[string]float64{"catch": 12, "risk": 0, "ok": 1}) || got.StandardErrors["catch"] != 2 {
		t.Errorf("got %+v", got)
	}
}

func FuzzALastLineIsTheResultOrOneOfSeveralRows(f *testing.F) {
	f.Add("{\"catch\": NaN}\r[1] \"{\\\"catch\\\": .5}\" {")
	f.Add("\"\";\"catch\"\n\"1\";0,5\n[{\"a\": [{\"catch\": {\"0\": 1}}, 2]}]")
	f.Fuzz(func(t *testing.T, before string) {
		reader := metricsReader{needed: []string{"catch"}}
		read := func(text string) (row, error) {
			return reader.fromOutput(io.NewSectionReader(strings.NewReader(text), 0, int64(len(text))))
		}
		_, _ = read(before) // must not panic
		_, _ = reader.fromFile([]byte(before))
		found, err := read(before + "\n{\"catch\": 7}\n")
		if err != nil && strings.Contains(err.Error(), "rows of metrics") {
			return
		}
		if got := parseMetrics(found, nil).Metrics; err != nil || !maps.Equal(got, map[string]float64{"catch": 7}) {
			t.Errorf("got %v, %v", got, err)
		}
	})
}
