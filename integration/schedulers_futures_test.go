//go:build linux

package integration

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/load"
)

// searchesByFutureThroughMishaps kills the driver while a task hangs in its second block, starts it
// again, and then has the scheduler kill that task. kill is the line for that, as the task sees it.
func (w *workbench) searchesByFutureThroughMishaps(kill string, flags ...string) {
	t := w.t
	t.Helper()
	w.write("stock.sh", `if ! mkdir "task$PPID" 2>/dev/null && mkdir victim 2>/dev/null; then echo "`+kill+`" >kill; exec sleep 600; fi
`+w.read("stock.sh"))
	args := runBlocks(append(flags, "--jobs=4")...)
	first := w.start("first", args...)
	w.await("kill", 2)
	if err := first.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	_ = first.Wait() // It was killed.
	second := w.start("second", args...)
	w.awaitText("second.err", "taking up tasks")
	w.shell(w.read("kill"))
	if err := second.Wait(); err != nil || !strings.Contains(w.read("second.err"), "will be tried again") {
		t.Fatalf("%v after %s", err, w.read("second.err"))
	}
	result := w.wantBlocksAnswer(6)

	server := harness.StartServer(t, harness.ServerOptions{DB: w.dir + "/leadline.db"})
	reply, err := load.Dial(t, server.Address).ListObservations(t.Context(), &leadlinev1.ListObservationsRequest{Study: "blocks"})
	if err != nil || reply.GetNextPageToken() != "" {
		t.Fatal(err)
	}
	var stored []string
	for _, o := range reply.GetObservations() {
		x, from := int(o.GetParameters()["x"]), int(o.GetFirstIteration())
		stored = append(stored, fmt.Sprintln(x, from))
		want := blocksStock(x, from, 20)
		if len(o.GetSeries()) != len(want) || slices.ContainsFunc(o.GetSeries(), func(s *leadlinev1.Series) bool {
			return !slices.Equal(s.GetValues(), slices.Concat(want[s.GetName()].Values...))
		}) {
			t.Errorf("a block is stored as %v", o)
		}
	}
	slices.Sort(stored)
	if ran := slices.Compact(slices.Sorted(strings.Lines(w.read("runs")))); !slices.Equal(stored, ran) {
		t.Errorf("the blocks %q ran, and %q are stored", ran, stored)
	}
	w.wantNoBlockTwice()
	t.Logf("%d blocks in %d rounds and %d arrays", len(stored), result.GetRoundCount(), strings.Count(w.read("first.err")+w.read("second.err"), "submitted an array"))
}

func TestASearchByFutureOnTheStandIn(t *testing.T) {
	t.Parallel()
	for scheduler, kill := range map[string]string{"pbs": `qdel '$PBS_JOBID'`, "lsf": `bkill '$LSB_JOBID[$LSB_JOBINDEX]'`} {
		t.Run(scheduler, func(t *testing.T) {
			t.Parallel()
			w := newBlocksBench(t)
			w.standIn()
			w.searchesByFutureThroughMishaps(kill, "--scheduler", scheduler)
		})
	}
}
