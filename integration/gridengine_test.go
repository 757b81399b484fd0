//go:build gridengine && linux

package integration

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// Debian's packages have these folders.
const gridEngineLib, gridEngineShare = "/usr/lib/gridengine", "/usr/share/gridengine"

// gridEngineCell makes a cell of one host in $SGE_ROOT. Root may submit, and nothing sends mail.
const gridEngineCell = `cd "$SGE_ROOT"
mkdir -p default/common spool/db spool/qmaster spool/execd
for name in bin lib util utilbin; do ln -s /var/lib/gridengine/$name .; done
here="s#/var/spool/gridengine/spooldb#$PWD/spool/db#; s#/var/spool/gridengine#$PWD/spool#"
sed "$here; s/sgeadmin/none/" "$1/default-bootstrap" >default/common/bootstrap
sed "$here; s/^\(min_[ug]id\) .*/\1 0/; s#^mailer .*#mailer /bin/true#; s/^max_aj_tasks .*/max_aj_tasks 12/
	s/^load_report_time .*/load_report_time 0:0:1/" "$1/default-configuration" >configuration
echo localhost >default/common/act_qmaster
echo "localhost $(hostname)" >default/common/host_aliases
"$0/spoolinit" berkeleydb libspoolb "$PWD/spool/db" init
"$0/spooldefaults" configuration configuration
"$0/spooldefaults" complexes "$1/util/resources/centry"
"$0/spooldefaults" usersets "$1/util/resources/usersets"
"$0/spooldefaults" managers root`

// gridEngineQueue makes a queue that starts tasks at once, with the shell that many clusters have.
const gridEngineQueue = `qconf -as localhost
qconf -ssconf | sed 's/^schedule_interval .*/schedule_interval 0:0:1/; s/^job_load_adjustments .*/job_load_adjustments NONE/' >scheduler
qconf -Msconf scheduler
qconf -sq | sed 's/^qname .*/qname all.q/; s/^hostlist .*/hostlist localhost/; s/^slots .*/slots 64/; s#^shell .*#shell /bin/tcsh#
	s/^load_thresholds .*/load_thresholds NONE/; s/^pe_list .*/pe_list NONE/' >queue
qconf -Aq queue
qconf -tsm`

// startGridEngine starts a real Grid Engine, and returns the variables that lead its programs to it.
// Its daemons listen on every address, so they get a network of their own that has only loopback.
func startGridEngine(t *testing.T) []string {
	t.Helper()
	for _, program := range []string{"sge_qmaster", "sge_execd", "qsub", "ip", "nsenter"} {
		harness.NeedProgram(t, program)
	}
	if out, err := exec.Command("unshare", "--net", "true").CombinedOutput(); err != nil {
		harness.Missing(t, "only root can give Grid Engine a network of its own: %s", out)
	}
	w := newWorkbench(t)
	w.env = []string{"SGE_ROOT=" + w.dir, "SGE_CELL=default", "SGE_QMASTER_PORT=6444", "SGE_EXECD_PORT=6445", "PATH=" + w.dir + "/clients:" + os.Getenv("PATH")}
	setUp := harness.Command(t, "sh", "-ec", gridEngineCell, gridEngineLib, gridEngineShare)
	setUp.Env = harness.Environ(w.env...)
	harness.MustRun(t, setUp)
	daemon := func(args ...string) int {
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Env = harness.Environ(append(w.env, "SGE_ND=1")...) // It stays in the foreground.
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() {
			_ = cmd.Process.Kill()
			_ = cmd.Wait()
		})
		return cmd.Process.Pid
	}
	master := daemon("unshare", "--net", "sh", "-ec", harness.NeedProgram(t, "ip")+" link set lo up; touch "+w.dir+"/up; exec "+gridEngineLib+"/sge_qmaster")
	harness.Eventually(t, "the network", func() bool { _, err := os.Stat(w.dir + "/up"); return err == nil })
	enter := fmt.Sprintf("--net=/proc/%d/ns/net", master)
	w.shell("mkdir clients")
	for _, name := range []string{"qconf", "qsub", "qstat", "qdel", "qmod"} {
		text := fmt.Sprintf("#!/bin/sh\nexec nsenter %s %s/%s \"$@\"\n", enter, gridEngineLib, name)
		if err := os.WriteFile(filepath.Join(w.dir, "clients", name), []byte(text), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	call := func(name string, args ...string) (string, error) {
		cmd := exec.Command(filepath.Join(w.dir, "clients", name), args...)
		cmd.Env = harness.Environ(w.env...)
		out, err := cmd.Output()
		return string(out), err
	}
	harness.Eventually(t, "the master", func() bool { _, err := call("qconf", "-sh"); return err == nil })
	daemon("nsenter", enter, gridEngineLib+"/sge_execd")
	w.shell("set -e\n" + gridEngineQueue)
	t.Cleanup(func() {
		_, _ = call("qdel", "-u", "root") // It fails if there is no job.
		harness.Eventually(t, "the jobs to end", func() bool { jobs, _ := call("qstat"); return jobs == "" })
	})
	return w.env
}

func TestGridEngine(t *testing.T) {
	env := startGridEngine(t)
	bench := func(t *testing.T) *workbench {
		t.Parallel()
		w := newWorkbench(t, append(env, "MODULE=loaded")...)
		w.write("study.yaml", sixCells)
		return w
	}

	t.Run("options, directives and arguments arrive, and no exit code holds a job", func(t *testing.T) {
		w := bench(t)
		const odd = "it's $(touch pwned)\n#$ -h"
		w.write("sim.sh", strings.Replace(hillSimulator, "\n", "\n#$ -v FROM_SCRIPT=1\n#$ -t 1-99\n", 1))
		w.write("hook", `printf %s "$3" >"argument$x$y"; echo "$JOB_NAME/$MODULE/$FROM_SCRIPT" >"job$x$y"; qstat -j "$JOB_ID" >"request$x$y"
if mkdir 99; then exit 99; elif [ "$SGE_TASK_LAST" != 1 ] && mkdir 100; then exit 100; fi`)
		w.refuses(1, "unknown queue", runHill("--scheduler=sge", "--scheduler-options=-q absent")...)
		flags := runHill("--scheduler=sge", "--jobs=3", "--timeout=90m", "--runs-dir", "a,b: $JOB_ID", "--scheduler-options=-N mine")
		w.wantRuns(w.top(w.ok(append(flags, odd)...)), 2)
		if w.read("argument53") != odd || w.read("job53") != "mine/loaded/1\n" || !regexp.MustCompile(`(?s)h_rt=5400.*concurrency: +3`).MatchString(w.read("request53")) {
			t.Errorf("the task got %q in %q, as %s", w.read("argument53"), w.read("job53"), w.read("request53"))
		}
	})

	// qdel kills a task without warning, so only its silence shows that it is gone.
	t.Run("a search by future, with a task killed and the driver restarted", func(t *testing.T) {
		t.Parallel()
		newBlocksBench(t, env...).searchesByFutureThroughMishaps("qdel $JOB_ID -t $SGE_TASK_ID", "--scheduler=sge", "--lost-after=8s")
	})

	t.Run("through --submit", func(t *testing.T) {
		w := bench(t)
		w.wantRuns(w.top(w.ok(runHill("--submit", "qsub -o /dev/null -j y -t 1-{tasks} {script}")...)), 0)
	})

	t.Run("jobs that were cancelled in the queue", func(t *testing.T) {
		bench(t).cancelsAndResumes(func() {}, []string{"--scheduler=sge", "--scheduler-options=-h"}, []string{"--scheduler=sge"})
	})

	t.Run("a task that is rescheduled, and one that is out of time", func(t *testing.T) {
		w := bench(t)
		w.write("hook", `if mkdir moved; then qmod -f -rj "$JOB_ID.$SGE_TASK_ID"; exec sleep 600; elif mkdir slow; then exec sleep 600; fi`)
		result := w.top(w.ok(runHill("--scheduler=sge", "--timeout=8s", "--lost-after=6s", "--scheduler-options=-r y")...))
		if result.GetObservationCount() != 6 || result.GetFailedCount() != 0 {
			t.Errorf("got %v", result)
		}
	})
}
