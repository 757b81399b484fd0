package windows

import (
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/windows"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

var binary = flag.String("binary", "", "test this leadline.exe, and do not build one")

const hillStudy = "name: hill\r\n" +
	"parameters: [{name: x, min: 0, max: 9, step: 1}, {name: y, min: 0, max: 6, step: 1}]\r\n" +
	"objective: {metric: catch}\r\nconstraints: [{metric: risk, max: 5}]\r\n"

// A desktop is a user's folder, whose name has what such names have, with the hill's study file.
type desktop struct {
	t           *testing.T
	dir, binary string
}

func newDesktop(t *testing.T) desktop {
	top, err := os.MkdirTemp("", "leadline")
	if err != nil {
		t.Fatal(err)
	}
	// This fails under Wine 8, which lacks a call that it makes, so t.TempDir would fail the test.
	t.Cleanup(func() { _ = os.RemoveAll(top) })
	d := desktop{t: t, dir: filepath.Join(top, "Søren's 100% #1 study"), binary: *binary}
	if d.binary == "" {
		d.binary = harness.Binary(t)
	}
	if err := os.Mkdir(d.dir, 0o777); err != nil {
		t.Fatal(err)
	}
	d.write("study.yaml", hillStudy)
	return d
}

func (d desktop) write(name, text string) {
	d.t.Helper()
	if err := os.WriteFile(filepath.Join(d.dir, name), []byte(text), 0o666); err != nil {
		d.t.Fatal(err)
	}
}

func (d desktop) files(folder string) []string {
	entries, _ := os.ReadDir(filepath.Join(d.dir, folder)) // none until the folder exists
	var paths []string
	for _, entry := range entries {
		paths = append(paths, filepath.Join(d.dir, folder, entry.Name()))
	}
	return paths
}

func (d desktop) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(d.t.Context(), program, args...)
	cmd.Dir, cmd.Env = d.dir, harness.Environ("TERM=")
	return cmd
}

func (d desktop) ok(args ...string) string {
	d.t.Helper()
	return harness.MustRun(d.t, d.command(d.binary, args...)).Stdout
}

// batch runs a line in cmd.exe, where leadline and simulate are the programs.
func (d desktop) batch(line string) harness.Outcome {
	d.t.Helper()
	d.write("line.bat", "@"+strings.NewReplacer("leadline", `"%BINARY%"`, "simulate", `"%SELF%" simulate`).Replace(line)+"\r\n")
	cmd := d.command("cmd", "/c", "line.bat")
	cmd.Env = append(cmd.Env, "BINARY="+d.binary, "SELF="+self())
	return harness.Run(d.t, cmd)
}

func runHill(flags ...string) []string {
	return slices.Concat([]string{"run", "study.yaml", "--json"}, flags, []string{"--", self(), "simulate", "{x}", "{y}"})
}

// wantTop checks that some JSON is the hill's answer, and returns its count of observations.
func (d desktop) wantTop(text string) int {
	d.t.Helper()
	var result struct {
		State        string
		Best         struct{ Parameters struct{ X, Y float64 } }
		Observations int `json:"observation_count"`
	}
	err := json.Unmarshal([]byte(text), &result)
	if best := result.Best.Parameters; err != nil || result.State != "STATE_CONVERGED" || best.X != 5 || best.Y != 3 {
		d.t.Fatalf("got %s (%v)", text, err)
	}
	return result.Observations
}

func (d desktop) wantFigures(name string) {
	d.t.Helper()
	if page, err := os.ReadFile(filepath.Join(d.dir, name)); err != nil || !strings.Contains(string(page), "<svg") {
		d.t.Errorf("%s has no figures (%v)", name, err)
	}
}

func (d desktop) awaitNoSleepers() {
	d.t.Helper()
	for _, path := range d.files("sleeping") {
		harness.Eventually(d.t, "the end of all that the command started", func() bool { return os.Remove(path) == nil })
	}
}

func TestDemo(t *testing.T) {
	d := newDesktop(t)
	if out := d.ok("demo"); !strings.Contains(out, "demo: converged") {
		t.Errorf("got %s", out)
	}
	d.wantFigures("leadline-demo.html")
}

func TestRunAndReport(t *testing.T) {
	d := newDesktop(t)
	d.wantTop(d.ok(runHill("--jobs", "4")...))
	d.ok("report", "--out", "hill.html")
	d.wantFigures("hill.html")
	if d.ok("report", "--figures", "figures", "--format", "png"); len(d.files("figures")) == 0 {
		t.Error("no figures were saved")
	}
}

func TestPlaceholdersInCmd(t *testing.T) {
	for _, placeholders := range []string{`__x__ --y=__y__`, `"{x}" "--y={y}"`, `{x} {y}`} {
		d := newDesktop(t)
		d.wantTop(d.batch("leadline run study.yaml --json --jobs 4 -- simulate " + placeholders).Stdout)
	}
	out := newDesktop(t).batch("leadline run study.yaml -- simulate '{x}' '{y}'")
	if !strings.Contains(out.Stderr, `which cmd.exe does not remove; write "{x}"`) {
		t.Errorf("got %+v", out)
	}
}

func TestABatchFileAsTheSimulator(t *testing.T) {
	d := newDesktop(t)
	d.write("sim.bat", `@"`+self()+`" simulate %1 %LEADLINE_PARAM_y%`+"\r\n")
	d.wantTop(d.ok("run", "study.yaml", "--json", "--jobs", "4", "--", `.\sim.bat`, "__x__"))
}

// The path of a run's folder has "=" in it, at which cmd.exe splits a bare argument.
func TestABatchFileGetsEachArgumentWhole(t *testing.T) {
	d := newDesktop(t)
	runs, err := os.MkdirTemp("", "runs") // It has no blank, for which any program would quote it.
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(runs) })
	d.write("my sim.bat", `@if not "%~4"=="R&D, 2" exit 9`+"\r\n"+`@"%SELF%" simulate %2 %3 >"%~1"`+"\r\n")
	cmd := d.command(d.binary, "run", "study.yaml", "--json", "--jobs", "4", "--runs-dir", runs,
		"--", "./my sim.bat", "{LEADLINE_METRICS_FILE}", "{x}", "{y}", "R&D, 2")
	cmd.Env = append(cmd.Env, "SELF="+self())
	d.wantTop(harness.MustRun(t, cmd).Stdout)
}

func TestATimeoutEndsAllThatTheCommandStarted(t *testing.T) {
	d := newDesktop(t)
	d.write("hang", "0")
	out := harness.Run(t, d.command(d.binary, runHill("--timeout", "10s", "--retries", "0", "--max-failures", "1")...))
	if sleepers := len(d.files("sleeping")); !strings.Contains(out.Stderr, "timed out after 10s") || sleepers < 3 {
		t.Errorf("with %d processes: got %+v", sleepers, out)
	}
	d.awaitNoSleepers()
}

func TestAKilledRunFreesItsDatabaseAndResumes(t *testing.T) {
	d := newDesktop(t)
	d.write("hang", "8")
	first := d.command(d.binary, runHill("--jobs", "8")...)
	if err := first.Start(); err != nil {
		t.Fatal(err)
	}
	harness.Eventually(t, "a run that hangs, and one that has ended", func() bool {
		return len(d.files("sleeping")) >= 3 && len(d.files("finished")) > 0
	})
	harness.Eventually(t, "a result to be read beside the writer", func() bool { return strings.Count(d.ok("export"), "\n") > 1 })
	if out := harness.Run(t, d.command(d.binary, runHill()...)); out.Code != 1 || !strings.Contains(out.Stderr, "--server") {
		t.Errorf("a second writer: %+v", out)
	}

	harness.Eventually(t, "every result to be stored", func() bool {
		return 3*len(d.files("finished"))+len(d.files("sleeping")) >= 3*8 && strings.Count(d.ok("export"), "\n") == 1+len(d.files("finished"))
	})
	if err := first.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	_ = first.Wait() // it was killed
	d.awaitNoSleepers()

	d.write("hang", "99")
	if count := d.wantTop(d.ok(runHill("--jobs", "4")...)); count != len(d.files("finished")) {
		t.Errorf("%d observations came from the runs %q", count, d.files("finished"))
	}
}

func TestTheClassicConsoleShowsPlainLines(t *testing.T) {
	d := newDesktop(t)
	cmd := d.command(self(), append([]string{"console", d.binary}, runHill("--jobs", "4")...)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW}
	screen := harness.MustRun(t, cmd).Stdout
	if !strings.Contains(screen, "\nround 2\n") || strings.Contains(screen, "[K") || strings.Contains(screen, "running") {
		t.Errorf("the screen shows:\n%s", screen)
	}
}
