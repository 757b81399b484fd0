package cli

import (
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/clients/internal/cluster"
	"github.com/leadline-opt/leadline/clients/internal/drive"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func TestJobsWidenARoundUnlessTheStudySetsItsSize(t *testing.T) {
	for _, c := range []struct {
		flags       runFlags
		batchSize   int32
		jobs, round int
		warns       bool
	}{
		{flags: runFlags{}, jobs: 1},
		{flags: runFlags{jobs: 8}, jobs: 8},
		{flags: runFlags{jobs: 96}, jobs: 96, round: 96},
		{flags: runFlags{jobs: 96}, batchSize: 8, jobs: 96, warns: true},
		{flags: runFlags{jobs: 96, async: true}, batchSize: 8, jobs: 96},
		{flags: runFlags{cluster: clusterFlags{scheduler: &cluster.Scheduler{}}, jobs: 4}, jobs: drive.Unlimited},
		{flags: runFlags{cluster: clusterFlags{scheduler: &cluster.Scheduler{}}, async: true}, batchSize: 20, jobs: 20},
	} {
		var said strings.Builder
		got := c.flags.driveOptions(&leadlinev1.Study{Strategy: &leadlinev1.Strategy{BatchSize: c.batchSize}}, newConsole(&said))
		if got.Jobs != c.jobs || got.BatchSize != c.round || strings.Contains(said.String(), "idle") != c.warns {
			t.Errorf("%+v: got %+v and %q", c, got, &said)
		}
	}
}

func TestQueuedRunsAreNotShownAsRunning(t *testing.T) {
	progress := &runProgress{console: newConsole(&strings.Builder{})}
	progress.started([]*leadlinev1.Candidate{{Round: 1}, {Round: 1}, {Round: 1}})
	progress.queued(2, "Priority")
	if got := progress.line.String(); got != "round 1, 1 running, 2 queued (Priority), no answer yet" {
		t.Errorf("got %s", got)
	}
}

func TestASmallCostKeepsItsDigits(t *testing.T) {
	study := &leadlinev1.Study{Iterations: &leadlinev1.Iterations{Full: 1000}}
	result := &leadlinev1.Result{ObservationCount: 34, ShortCount: 28, Cost: 7.3500001, CellCount: 40590}
	if got := spent(study, result); got != "28 short and 6 full runs, 7.35 full runs' worth (0.018% of the grid's 40590)" {
		t.Errorf("got %s", got)
	}
}
