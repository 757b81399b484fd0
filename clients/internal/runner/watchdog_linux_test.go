package runner

import (
	"os/exec"
	"strings"
	"testing"
	"time"
)

type pipeInMemory struct{ strings.Builder }

func (*pipeInMemory) Close() error { return nil }

func TestTheWatchdogEndsACommandThatItWasOnlyToldToExpect(t *testing.T) {
	var told pipeInMemory
	watchdog := &Watchdog{pipe: &told}
	start := func() (*exec.Cmd, group) {
		cmd := exec.CommandContext(t.Context(), "sleep", "60")
		cmd.Env = []string{"LEADLINE_RUN_DIR=" + t.TempDir() + "/a \"b\""}
		watchdog.expect(cmd)
		g, err := startGroup(cmd)
		if err != nil {
			t.Fatal(err)
		}
		// Its environment shows a moment after its start.
		for range 1000 {
			if (process{id: g.leader}).has(g.mark) {
				break
			}
			time.Sleep(10 * time.Millisecond)
		}
		return cmd, g
	}
	expected, _ := start()
	released, g := start()
	watchdog.guard(g)()

	Watch(strings.NewReader(told.String()))
	g.terminate()
	for cmd, want := range map[*exec.Cmd]string{expected: "signal: killed", released: "signal: terminated"} {
		if err := cmd.Wait(); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
