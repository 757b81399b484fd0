package runner

import (
	"maps"
	"os"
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
		"the last of several": stale + line + "\ndone\n\n",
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
		{0, map[string]string{StdoutFile: good + `{"catch": NaN, "risk": 0}`}, drive.Failed, `the metric "catch" is NaN`},
		{0, map[string]string{StdoutFile: `{"catch": 1, "risk": ["NA"]}`}, drive.Failed, `the metric "risk" is NaN`},
		{0, map[string]string{StdoutFile: `{"catch": Inf, "risk": 0}`}, drive.Failed, `the metric "catch" is +Inf`},
		{0, map[string]string{StdoutFile: `{"catch": [1, 2], "risk": 0}`}, drive.Failed, `"catch" is [1,2], which is not one number`},
		{0, map[string]string{StdoutFile: `{"Catch": 1, "risk": 0}`}, drive.Failed, `"catch" is missing; the run gave ["Catch" "risk"]`},
		{0, map[string]string{StdoutFile: good + `{"error": "diverged"}`}, drive.Failed, `"catch" is missing`},
		{0, map[string]string{StdoutFile: `{"catch": 1, "catch_se": -1, "risk": 0}`}, drive.Failed, `standard error of "catch" is -1`},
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

func FuzzALastLineOutweighsAnyOutput(f *testing.F) {
	f.Add("{\"catch\": NaN}\r[1] \"{\\\"catch\\\": .5}\" {")
	f.Fuzz(func(t *testing.T, before string) {
		parseMetrics(embeddedObject([]byte(before), "catch"), []string{"catch"}) // must not panic
		text := before + "\n{\"catch\": 7}\n"
		found, err := lastObjectLine(strings.NewReader(text), int64(len(text)))
		if got := parseMetrics(found, nil).Metrics; err != nil || !maps.Equal(got, map[string]float64{"catch": 7}) {
			t.Errorf("got %v, %v", got, err)
		}
	})
}
