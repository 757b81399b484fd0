package integration

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// The hill's top is at (7, 3), and its best safe cell at (5, 3).
const hillStudy = `name: hill
parameters:
  - {name: x, min: 0, max: 9, step: 1}
  - {name: y, min: 0, max: 6, step: 1}
objective: {metric: catch}
constraints:
  - {metric: risk, max: 5}
`

// hillSimulator notes when it starts, and lets a test step in through the file "hook".
const hillSimulator = `#!/bin/sh
x=$1 y=$2
echo "$x,$y" >>started
. ./hook
echo "{\"catch\": $((100 - (x-7)*(x-7) - (y-3)*(y-3))), \"risk\": $x}"
`

// A workbench is a user's folder, with the hill's study file and simulator.
type workbench struct {
	t   *testing.T
	dir string
	env []string
}

func newWorkbench(t *testing.T, env ...string) *workbench {
	t.Helper()
	harness.NeedProgram(t, "sh")
	w := &workbench{t: t, dir: t.TempDir(), env: env}
	w.write("study.yaml", hillStudy)
	w.write("sim.sh", hillSimulator)
	w.write("hook", "")
	return w
}

func (w *workbench) write(name, text string) {
	w.t.Helper()
	// The rename keeps a running simulator from reading half a hook.
	path := filepath.Join(w.dir, name)
	if err := os.WriteFile(path+".new", []byte(text), 0o666); err != nil {
		w.t.Fatal(err)
	}
	if err := os.Rename(path+".new", path); err != nil {
		w.t.Fatal(err)
	}
}

// read returns a file's text, which is empty until the file exists.
func (w *workbench) read(name string) string {
	text, _ := os.ReadFile(filepath.Join(w.dir, name))
	return string(text)
}

func (w *workbench) words(name string) []string { return strings.Fields(w.read(name)) }

func (w *workbench) await(name string, words int) []string {
	w.t.Helper()
	harness.Eventually(w.t, "the file "+name, func() bool { return len(w.words(name)) >= words })
	return w.words(name)
}

func (w *workbench) awaitText(name, text string) {
	w.t.Helper()
	harness.Eventually(w.t, text+" in "+name, func() bool { return strings.Contains(w.read(name), text) })
}

func (w *workbench) command(args ...string) *exec.Cmd {
	cmd := harness.Leadline(w.t, args...)
	cmd.Dir, cmd.Env = w.dir, harness.Environ(w.env...)
	return cmd
}

// ok runs leadline and returns its standard output.
func (w *workbench) ok(args ...string) string {
	w.t.Helper()
	return harness.MustRun(w.t, w.command(args...)).Stdout
}

// refuses runs leadline and expects an exit code and a message.
func (w *workbench) refuses(code int, message string, args ...string) {
	w.t.Helper()
	out := harness.Run(w.t, w.command(args...))
	if out.Code != code || !strings.Contains(out.Stderr, message) || strings.Contains(out.Stderr, "rpc error") || out.Stdout != "" {
		w.t.Errorf("%q: got %+v\nwant the code %d and %q", args, out, code, message)
	}
}

func (w *workbench) csv(args ...string) [][]string {
	w.t.Helper()
	rows, err := csv.NewReader(strings.NewReader(w.ok(args...))).ReadAll()
	if err != nil {
		w.t.Fatal(err)
	}
	return rows
}

func runHill(flags ...string) []string {
	return slices.Concat([]string{"run", "study.yaml", "--json"}, flags, []string{"--", "sh", "sim.sh", "{x}", "{y}"})
}

// start runs leadline in the background, with its output in NAME.out and NAME.err.
func (w *workbench) start(name string, args ...string) *exec.Cmd {
	w.t.Helper()
	cmd := w.command(args...)
	create := func(name string) *os.File {
		file, err := os.Create(filepath.Join(w.dir, name))
		if err != nil {
			w.t.Fatal(err)
		}
		w.t.Cleanup(func() { _ = file.Close() })
		return file
	}
	cmd.Stdout, cmd.Stderr = create(name+".out"), create(name+".err")
	if err := cmd.Start(); err != nil {
		w.t.Fatal(err)
	}
	return cmd
}

// awaitTop waits for a command from start to print the hill's answer.
func (w *workbench) awaitTop(name string, cmd *exec.Cmd) *leadlinev1.Result {
	w.t.Helper()
	if err := cmd.Wait(); err != nil {
		w.t.Fatalf("%v\n%s", err, w.read(name+".err"))
	}
	return w.top(w.read(name + ".out"))
}

func (w *workbench) result(text string) *leadlinev1.Result {
	w.t.Helper()
	result := &leadlinev1.Result{}
	if err := protojson.Unmarshal([]byte(text), result); err != nil {
		w.t.Fatalf("%v in %s", err, text)
	}
	return result
}

// top checks that some JSON is the hill's answer.
func (w *workbench) top(text string) *leadlinev1.Result {
	w.t.Helper()
	result := w.result(text)
	if best := result.GetBest().GetParameters(); result.GetState() != leadlinev1.State_STATE_CONVERGED || best["x"] != 5 || best["y"] != 3 {
		w.t.Fatalf("got %v", result)
	}
	return result
}

// wantRuns checks that the simulator started once for each observation, and some more times.
func (w *workbench) wantRuns(result *leadlinev1.Result, more int) {
	w.t.Helper()
	if started := w.words("started"); len(started) != int(result.GetObservationCount())+more {
		w.t.Errorf("%d runs for %d observations, want %d more: %v", len(started), result.GetObservationCount(), more, started)
	}
}
