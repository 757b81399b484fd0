//go:build long && linux

package integration

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// Each of these has a cluster of its own and mostly waits, so all run at once whatever -parallel is.
func TestSlurmOnABadDay(t *testing.T) {
	t.Parallel()
	var tests sync.WaitGroup
	for name, test := range map[string]func(*testing.T){
		"outage": testOutage, "lost reply": testLostReply, "late job": testLateJob, "time limit": testTimeLimit, "accounting": testAccounting,
	} {
		tests.Go(func() { t.Run(name, test) })
	}
	tests.Wait()
}

func (c *slurmCluster) signalController(signal syscall.Signal) {
	if err := c.controller.Process.Signal(signal); err != nil {
		c.t.Fatal(err)
	}
}

func testOutage(t *testing.T) {
	cluster := startSlurm(t)
	w := newWorkbench(t, cluster.env)
	w.write("study.yaml", hillStudy+"strategy: {repeatable: true}\n") // or one cell is run twice on purpose
	w.write("hook", `until [ -f go ]; do sleep 0.2; done`)
	driver := w.start("driver", runHill("--slurm", "--jobs=8")...)
	w.await("started", 8)
	cluster.signalController(syscall.SIGTERM)
	_ = cluster.controller.Wait() // It has saved its state, whatever its exit code.
	back := time.After(time.Minute)
	// The driver meets the outage both while it waits for a round and when it submits the next.
	w.awaitText("driver.err", "Slurm does not answer")
	w.write("go", "")
	w.awaitText("driver.err", "trying again in 2s")
	<-back
	cluster.controller = cluster.daemon("slurmctld", "-D")

	result := w.awaitTop("driver", driver)
	w.wantRuns(result, 0)
	if cells := slices.Sorted(slices.Values(w.words("started"))); len(slices.Compact(slices.Clone(cells))) != len(cells) {
		t.Errorf("a cell was run twice: %v", cells)
	}
	t.Logf("%d runs in %d rounds, and %d refusals", len(w.words("started")), result.GetRoundCount(), strings.Count(w.read("driver.err"), "trying again"))
}

// A controller that is paused takes the request, and acts on it long after sbatch has given up.
func testLostReply(t *testing.T) {
	cluster := startSlurm(t)
	w := newWorkbench(t, cluster.env)
	w.write("study.yaml", sixCells)
	w.write("hook", `echo "$SLURM_ARRAY_JOB_ID" >>arrays`)
	cluster.signalController(syscall.SIGSTOP)
	driver := w.start("driver", runHill("--slurm")...)
	w.awaitText("driver.err", "it will be looked for")
	cluster.signalController(syscall.SIGCONT)
	w.wantRuns(w.awaitTop("driver", driver), 0)
	if arrays := slices.Compact(w.words("arrays")); len(arrays) != 1 {
		t.Errorf("the tasks ran in the arrays %v", arrays)
	}
}

// The first request is held back until the driver has given it up and made another.
func testLateJob(t *testing.T) {
	cluster := startSlurm(t)
	w := newWorkbench(t, cluster.env)
	w.write("study.yaml", sixCells+"max_attempts: 1\n")
	w.wrap("sbatch", `if [ ! -f held ]; then
	printf '%s\n' "$@" >held
	echo 'sbatch: error: Batch job submission failed: Zero Bytes were transmitted or received' >&2; exit 1
fi
[ -f late ] || xargs -d '\n' "$real" --wait <held >late
exec "$real" "$@"`)
	w.wantRuns(w.top(w.ok(runHill("--slurm")...)), 0)
	if len(w.words("late")) != 1 {
		t.Errorf("the late job was not submitted: %s", w.read("late"))
	}
}

func testTimeLimit(t *testing.T) {
	cluster := startSlurm(t)
	w := newWorkbench(t, cluster.env)
	w.write("study.yaml", sixCells)
	// Even a result that is printed on the way out must not count.
	w.write("hook", `if [ "$x,$y" = 5,3 ] && mkdir slow; then trap 'echo "{\"catch\": 0, \"risk\": 0}"; exit 0' TERM; sleep 600 & wait; fi`)
	w.wrap("squeue", `echo call >>calls; exec "$real" "$@"`)
	driver := w.start("driver", runHill("--slurm", "--timeout=1m", "--retries=0")...)
	w.wantRuns(w.awaitTop("driver", driver), 1)
	// The pauses allow 9 calls within the harness's patience, and a few for the second try.
	if calls := len(w.words("calls")); !strings.Contains(w.read("driver.err"), "Slurm ended the task as TIMEOUT") || calls > 14 {
		t.Errorf("after %d calls of squeue: %s", calls, w.read("driver.err"))
	}
	t.Logf("%d calls of squeue", len(w.words("calls")))
}

const slurmdbdConf = `DbdHost={host}
DbdAddr={address}
CommunicationParameters=NoInAddrAny
SlurmUser={user}
AuthInfo=socket={dir}/munge.sock
PidFile={dir}/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=localhost
StorageUser={user}
`

// startSlurmWithAccounting starts a cluster that enforces limits, and that --clusters can name.
func startSlurmWithAccounting(t *testing.T) *slurmCluster {
	port := unusedPorts(t, "127.0.0.1", 1)[0]
	c := newSlurm(t, "AccountingStorageType=accounting_storage/slurmdbd", "AccountingStorageHost={address}", "AccountingStoragePort="+port,
		"AccountingStoragePass={dir}/munge.sock", "AccountingStorageEnforce=limits")
	c.write("slurmdbd.conf", slurmdbdConf+"DbdPort="+port+"\n")
	// slurmdbd reads inherited limits through stored procedures, which need MariaDB's own tables.
	database := []string{"--no-defaults", "--datadir=" + c.dir + "/data", "--innodb-flush-log-at-trx-commit=0", "--innodb-log-file-size=8M"}
	harness.MustRun(t, harness.Command(t, harness.NeedProgram(t, "mariadb-install-db"), append(database, "--skip-name-resolve")...))
	c.daemon("mariadbd", append(database, "--socket="+c.dir+"/mariadb.sock", "--user="+c.user, "--skip-networking", "--skip-grant-tables")...)
	harness.Eventually(t, "MariaDB", func() bool {
		_, err := os.Stat(c.dir + "/mariadb.sock")
		return err == nil
	})
	c.daemon("slurmdbd", "-D")
	harness.Eventually(t, "slurmdbd", func() bool {
		return strings.Contains(c.call("sacctmgr", "--immediate", "add", "cluster", "test"), "Adding Cluster")
	})
	limits := c.call("sacctmgr", "--immediate", "modify", "account", "root", "set", "MaxSubmitJobs=4", "MaxWall=60")
	if !strings.Contains(limits, "Modified") {
		t.Fatal(limits)
	}
	if c.user != "root" {
		c.call("sacctmgr", "--immediate", "add", "user", c.user, "account=root")
	}
	c.start()
	return c
}

func testAccounting(t *testing.T) {
	cluster := startSlurmWithAccounting(t)
	w := newWorkbench(t, cluster.env)
	w.write("study.yaml", sixCells)
	w.refuses(1, "AssocMaxWallDurationPerJobLimit", runHill("--slurm", "--timeout=2h")...)

	// Another job of the same name must outlive the printed command.
	other := cluster.call("sbatch", "--parsable", "--hold", "--job-name=my job", "--output="+os.DevNull, "--wrap=true")
	w.write("hook", "exec sleep 600")
	args := runHill("--slurm", "--sbatch=--clusters=test -J 'my job'")
	first := w.start("first", args...)
	w.await("started", 3)
	w.awaitText("first.err", "trying again in")
	if err := first.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	_ = first.Wait() // It was interrupted.
	log := w.read("first.err")
	_, line, _ := strings.Cut(log, "To end them: ")
	if !strings.Contains(log, "AssocMaxSubmitJobLimit") || !strings.HasPrefix(line, "scancel --clusters=test ") {
		t.Fatalf("got %s", log)
	}
	scancel := exec.Command("sh", "-c", line)
	scancel.Env = harness.Environ(cluster.env)
	harness.MustRun(t, scancel)
	harness.Eventually(t, "only the other job to be left", func() bool { return cluster.call("squeue", "--noheader", "--format=%i") == other })

	w.write("hook", "")
	w.wantRuns(w.top(w.ok(args...)), 3)
}
