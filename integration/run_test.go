//go:build unix

package integration

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// hangAfterThree lets three runs through, and keeps later ones in a child process.
const hangAfterThree = `if ! { mkdir 1 || mkdir 2 || mkdir 3; } 2>/dev/null; then sleep 600 & echo $! >>hung; wait; fi`

func (w *workbench) awaitEnd(pids []string) {
	w.t.Helper()
	harness.NeedProgram(w.t, "ps")
	for _, pid := range pids {
		harness.Eventually(w.t, "the end of process "+pid, func() bool {
			state, _ := exec.Command("ps", "-o", "stat=", "-p", pid).Output()
			return len(state) == 0 || strings.HasPrefix(strings.TrimSpace(string(state)), "Z")
		})
	}
}

func TestRunDrivesACommandToTheAnswer(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t, "LEADLINE_TOKEN=secret")
	w.write("hook", `
[ "$LEADLINE_PARAM_x,$LEADLINE_PARAM_y,$3,$LEADLINE_TOKEN" = "$x,$y,\$(touch pwned); *," ] || exit 9
echo '{"catch": 0, "risk": 0}'; head -c 1000000 /dev/zero; echo; echo warning >&2
[ "$y" = 3 ] && exec >"$LEADLINE_METRICS_FILE"`)
	args := append(runHill("--jobs", "4"), "$(touch pwned); *")
	out := harness.MustRun(t, w.command(args...))
	w.wantRuns(w.top(out.Stdout), 0)
	if !strings.Contains(out.Stdout, `"plausible_count": 0`) || strings.Contains(out.Stdout, "null") {
		t.Errorf("zeros must be there, and absent messages not:\n%s", out.Stdout)
	}
	if !strings.Contains(out.Stderr, "round 2\n") || !strings.Contains(out.Stderr, "best catch=96 at x=5 y=3") || strings.ContainsAny(out.Stderr, "\r\x1b") {
		t.Errorf("the progress is not plain lines:\n%s", out.Stderr)
	}
	if logs, _ := filepath.Glob(filepath.Join(w.dir, "leadline-runs/hill-*/*x=5_y=3/1/std*.log")); len(logs) != 2 {
		t.Errorf("the best cell's logs are %q", logs)
	}
	w.wantRuns(w.top(w.ok(args...)), 0)

	w.write("study.yaml", strings.Replace(hillStudy, "max: 5", "max: 8", 1))
	w.refuses(1, `"leadline update study.yaml"`, args...)
	w.ok("update", "study.yaml")
	result := w.result(w.ok(args...))
	if w.wantRuns(result, 0); result.GetBest().GetMetrics()["catch"] != 100 {
		t.Errorf("under the new limit: %v", result)
	}
}

func TestRunTakesItsStrategyFromFlags(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.write("study.yaml", hillStudy+"strategy: {acquisition: random, budget: 3}\n")
	w.refuses(2, `"--acquisition"`, runHill("--acquisition", "best")...)
	w.refuses(1, "on the command line: strategy.certainty", runHill("--certainty", "95")...)

	if result := w.result(w.ok(runHill("--acquisition", "kg", "--budget", "5")...)); result.GetObservationCount() != 5 {
		t.Errorf("with a budget of 5: %v", result)
	}
	if got := w.ok("diagnostics", "--json"); !strings.Contains(got, `"ACQUISITION_KG"`) {
		t.Errorf("the study does not use KG:\n%s", got)
	}

	unlimited := runHill("--acquisition", "kg", "--budget", "0")
	w.refuses(1, `"leadline update study.yaml --acquisition kg --budget 0"`, unlimited...)
	w.ok("update", "study.yaml", "--acquisition", "kg", "--budget", "0")
	w.wantRuns(w.top(w.ok(unlimited...)), 0)
}

func TestRunShowsAStatusLineOnATerminal(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	cmd := harness.Command(t, harness.NeedProgram(t, "script"), "-qec", "leadline "+strings.Join(runHill("--jobs", "4"), " "), os.DevNull)
	cmd.Dir, cmd.Env = w.dir, harness.Environ(harness.PathWithBinary(t), "TERM=xterm")
	if out := harness.MustRun(t, cmd).Stdout; !strings.Contains(out, "\r\x1b[Kround 2, 1 running, ") {
		t.Errorf("got %q", out)
	}
}

func TestRunResumesAfterASignal(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		signal syscall.Signal
		remote bool
		code   int
	}{{syscall.SIGINT, false, 130}, {syscall.SIGKILL, false, -1}, {syscall.SIGKILL, true, -1}} {
		t.Run(fmt.Sprint(c.signal, " remote=", c.remote), func(t *testing.T) {
			t.Parallel()
			w := newWorkbench(t)
			if c.remote {
				w.env = []string{"LEADLINE_SERVER=" + harness.StartServer(t, harness.ServerOptions{}).Address}
			}
			w.write("hook", hangAfterThree)
			driver := w.start("first", runHill("--jobs", "2")...)
			hung := w.await("hung", 2)

			harness.Eventually(t, "three results", func() bool { return w.result(w.ok("status", "--json")).GetObservationCount() == 3 })
			if !c.remote {
				w.refuses(1, "leadline serve", runHill()...)
			}
			if err := driver.Process.Signal(c.signal); err != nil {
				t.Fatal(err)
			}
			if _ = driver.Wait(); driver.ProcessState.ExitCode() != c.code {
				t.Errorf("got %v\n%s", driver.ProcessState, w.read("first.err"))
			}
			w.awaitEnd(hung)

			w.write("hook", "")
			out := harness.MustRun(t, w.command(runHill("--jobs", "2")...))
			w.wantRuns(w.top(out.Stdout), len(hung))
			if strings.Contains(out.Stderr, "waiting") {
				t.Errorf("it waited for the dead driver's leases:\n%s", out.Stderr)
			}
		})
	}
}

func TestRunKeepsResultsThroughAnOutageAndItsOwnDeath(t *testing.T) {
	t.Parallel()
	server := harness.StartServer(t, harness.ServerOptions{})
	w := newWorkbench(t, "LEADLINE_SERVER="+server.Address)
	w.write("hook", `until [ -f go ]; do sleep 0.05; done`)
	driver := w.start("first", runHill("--jobs", "8")...)
	w.await("started", 8)
	server.Kill()
	w.write("go", "")
	harness.Eventually(t, "the runs to end", func() bool {
		ended, _ := filepath.Glob(filepath.Join(w.dir, "leadline-runs/*/*/1/exit"))
		for _, path := range ended {
			if text, _ := os.ReadFile(path); len(text) == 0 {
				return false
			}
		}
		return len(ended) == 8 && strings.Contains(w.read("first.err"), "does not answer")
	})
	_ = driver.Process.Kill()
	_ = driver.Wait()
	server.Restart()
	w.wantRuns(w.top(w.ok(runHill("--jobs", "8")...)), 0)
}

func TestRunsShareAStudyOnAServer(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	args := runHill("--jobs", "2", "--async", "--server", harness.StartServer(t, harness.ServerOptions{}).Address)
	w.write("hook", `until [ -f go ]; do sleep 0.05; done`)
	first := w.start("first", args...)
	w.await("started", 2)
	second := w.start("second", args...)
	w.await("started", 4)
	w.write("go", "")
	w.awaitTop("first", first)
	w.awaitTop("second", second)
	w.wantRuns(w.top(w.ok(args...)), 0)
}

func TestABrokenCommandDoesNotSpoilTheStudy(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.refuses(1, "cannot start", "run", "study.yaml", "--", "./absent")
	w.refuses(1, "{z} in the command is not a parameter", "run", "study.yaml", "--", "sh", "{z}")
	if err := os.WriteFile(filepath.Join(w.dir, "garbage"), []byte{0}, 0o777); err != nil {
		t.Fatal(err)
	}
	w.refuses(1, "cannot start", "run", "study.yaml", "--", "./garbage")
	for hook, message := range map[string]string{
		`echo "there is no package called FLR" >&2; exit 1`: "| there is no package called FLR",
		`echo '{"yield": 1, "risk": 0}'; exit`:              `"catch" is missing`,
		`kill -KILL $$`:                                     "SIGKILL",
	} {
		w.write("hook", hook)
		w.refuses(1, message, runHill("--jobs", "4")...)
	}
	w.write("hook", `sleep 600 & echo $! >>hung; wait`)
	w.refuses(1, "timed out after 300ms", runHill("--jobs", "8", "--timeout", "300ms", "--retries", "0")...)
	w.awaitEnd(w.words("hung"))

	w.write("hook", "")
	if result := w.top(w.ok(runHill("--jobs", "4")...)); result.GetFailedCount() != 0 {
		t.Errorf("got %v", result.GetFailedCells())
	}
}

func TestAProcessThatLeavesItsGroupIsEndedToo(t *testing.T) {
	t.Parallel()
	harness.NeedProgram(t, "setsid")
	// One ignores SIGTERM and has no trace of the run in its environment. The other has lost its parent.
	const strays = `setsid env -i sh -c 'trap "" TERM; echo $$ >>hung; exec sleep 600' &
(setsid sh -c 'echo $$ >>hung; exec sleep 600' &); wait`
	for _, signal := range []os.Signal{nil, os.Kill} {
		w := newWorkbench(t)
		w.write("hook", strays)
		timeout := "--timeout=2s"
		if signal != nil {
			timeout = "--timeout=1h"
		}
		driver := w.start("driver", runHill(timeout, "--retries=0", "--max-failures=1")...)
		hung := w.await("hung", 2)
		if signal != nil {
			if err := driver.Process.Signal(signal); err != nil {
				t.Fatal(err)
			}
		}
		_ = driver.Wait() // It fails either way.
		w.awaitEnd(hung)
	}
}

func TestRunRetriesCrashesAndNamesCellsThatFail(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.write("hook", `[ "$x" -ge 8 ] && echo '{"catch": NaN, "risk": NA}' && exit
mkdir "$x,$y" && exit 1`)
	result := w.top(w.ok(runHill("--jobs", "4")...))
	for _, cell := range result.GetFailedCells() {
		if cell.GetParameters()["x"] < 8 || !strings.Contains(cell.GetReason(), `"catch" is NaN`) {
			t.Errorf("set aside: %v", cell)
		}
	}
	if result.GetFailedCount() == 0 {
		t.Fatal("no cell failed")
	}
	w.ok("withdraw", "hill", "--failed")
	if result := w.result(w.ok("status", "hill", "--json")); result.GetFailedCount() != 0 {
		t.Errorf("after withdrawing: %v", result)
	}
}

func TestRunOverTLSWithAToken(t *testing.T) {
	t.Parallel()
	cert, key := harness.Certificate(t)
	server := harness.StartServer(t, harness.ServerOptions{Args: []string{"--tls-cert", cert, "--tls-key", key}, Env: []string{"LEADLINE_TOKEN=open-sesame-0123456789"}})
	w := newWorkbench(t, "LEADLINE_SERVER=https://"+server.Address, "https_proxy=http://"+server.Address)
	w.write("token", "open-sesame-0123456789\n")
	w.refuses(1, "token", "list", "--ca-file", cert)
	w.refuses(1, "certificate", "list", "--token-file", "token")
	w.top(w.ok(runHill("--jobs", "4", "--ca-file", cert, "--token-file", "token")...))
}
