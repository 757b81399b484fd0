package cluster

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/runner"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func TestThePathOfTheScriptStaysOneWordInTheUsersLine(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	for _, path := range []string{"/runs/a.sh", `/it's "$HOME" {tasks}/a b.sh`} {
		line := fillLine(`printf '%s|' {script} '{script}' "<{script}>" \"{script} "it's" 1-{tasks}`, path, 4)
		want := strings.ReplaceAll(`@|@|<@>|"@|it's|1-4|`, "@", path)
		if got, err := exec.Command("sh", "-c", line).Output(); err != nil || string(got) != want {
			t.Errorf("%s printed %s (%v)", line, got, err)
		}
	}
}

func TestDirectivesComeFromTheTopOfTheUsersScript(t *testing.T) {
	path := filepath.Join(t.TempDir(), "mse.R")
	text := "#!/usr/bin/env Rscript\r\n#SBATCH --mem=8G # not --array\r\n#SBATCH -a 1-9\n##SBATCH --hold\n\n#$Id: 7 $\n#$ -l h_vmem=8G\n" +
		"#PBS -J 1-9\n#PBS -q long\n#BSUB -J \"a[1-9]\"\n#BSUB -n 2\nlibrary(mse)\n#SBATCH --late\n"
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	for s, want := range map[*Scheduler]string{
		slurm: "#SBATCH --mem=8G # not --array", sge: "#$ -l h_vmem=8G", pbs: "#PBS -q long", lsf: "#BSUB -n 2",
		anyScheduler: "#SBATCH --mem=8G # not --array|#$ -l h_vmem=8G|#PBS -q long|#BSUB -n 2",
	} {
		lines, notes := s.Directives(runner.Command{"Rscript", filepath.Dir(path), path, "{F}"})
		if strings.Join(lines, "|") != want || strings.Contains(notes[0], "is left out") == (s == sge) {
			t.Errorf("%s: got %q and %q", s.name, lines, notes)
		}
	}
	if word := quote("a\n#$ -h"); strings.Contains(word, "\n#") {
		t.Errorf("Grid Engine would find a directive in %s", word)
	}
}

func TestShortBlocksShareATask(t *testing.T) {
	byFuture := &leadlinev1.Study{Statistics: map[string]string{"catch": "mean(catch)"}}
	for name, c := range map[string]struct {
		runner     *Runner
		study      *leadlinev1.Study
		runs, want int
		longest    time.Duration
	}{
		"whole runs":         {&Runner{}, nil, 400, 1, time.Second},
		"as the user says":   {&Runner{PerTask: 3}, nil, 400, 3, time.Hour},
		"untimed":            {&Runner{}, byFuture, 400, 4, 0},
		"untimed, limited":   {&Runner{Options: []string{"-t", "60"}}, byFuture, 400, 1, 0},
		"long":               {&Runner{}, byFuture, 400, 1, 5 * time.Minute},
		"short":              {&Runner{}, byFuture, 400, 12, 10 * time.Second},
		"short, tight limit": {&Runner{Timeout: time.Minute}, byFuture, 400, 3, 10 * time.Second},
		"short and few":      {&Runner{}, byFuture, 40, 5, time.Second},
		"short, many jobs":   {&Runner{Throttle: 20}, byFuture, 40, 2, time.Second},
	} {
		r := c.runner
		r.Scheduler, r.Journal.Study, r.pace.longest = slurm, c.study, c.longest
		runs := make([]*run, c.runs)
		for i := range runs {
			runs[i] = &run{}
		}
		if tasks := r.pack(runs); len(tasks[0].runs) != c.want || !slices.Equal(runsOf(tasks), runs) {
			t.Errorf("%s: %d runs in the first of %d tasks", name, len(tasks[0].runs), len(tasks))
		}
	}
}
