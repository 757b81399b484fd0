package cluster

import (
	"strings"
	"testing"
	"time"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/runner"
)

func runOf(candidate *leadlinev1.Candidate) *run { return &run{Run: runner.Run{Candidate: candidate}} }

func TestShortRunsAskForLessTimeUntilOneIsRepeated(t *testing.T) {
	journal := runner.Journal{Dir: t.TempDir(), Study: &leadlinev1.Study{Iterations: &leadlinev1.Iterations{Full: 1000}}}
	short := []*run{runOf(&leadlinev1.Candidate{Id: "a", Iterations: 50}), runOf(&leadlinev1.Candidate{Id: "b", Iterations: 75})}
	for options, want := range map[string]string{
		"": "--time=15", "--time=4:00:00": "--time=60", "--mem=1G -t 240": "--time=60", "-t239:59": "--time=60", "--time=9 --time 0-4": "--time=60",
		"--time=1-0:40": "--time=370", "--time=1": "", "--time=UNLIMITED": "", "--time=0": "", "--time-min=50": "", "--signal=USR1@600": "",
	} {
		r := &Runner{Scheduler: slurm, Journal: journal, Options: strings.Fields(options), Timeout: time.Hour}
		if got := strings.Join(r.shorterTime(short), " "); got != want {
			t.Errorf("%q: got %q, want %q", options, got, want)
		}
	}
	r := &Runner{Scheduler: slurm, Journal: journal, Timeout: time.Hour}
	if got := r.shorterTime(append(short, runOf(&leadlinev1.Candidate{Id: "c", Iterations: 1000}))); got != nil {
		t.Errorf("beside a full run, got %q", got)
	}
	if got := (&Runner{Scheduler: slurm, Journal: journal, Directives: []string{"#SBATCH -t 240 # hours"}}).shorterTime(short); len(got) != 1 || got[0] != "--time=60" {
		t.Errorf("with the limit in the user's script, got %q", got)
	}
	for try := range 2 {
		if _, err := journal.NewRun(short[0].Candidate); err != nil || (r.shorterTime(short) == nil) != (try == 1) {
			t.Errorf("try %d: got %q, %v", try+1, r.shorterTime(short), err)
		}
	}
}
