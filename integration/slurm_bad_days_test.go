//go:build long && linux

package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// Each of these has a cluster of its own and mostly waits, so all run at once whatever -parallel is.
func TestSlurmOnABadDay(t *testing.T) {
	t.Parallel()
	var tests sync.WaitGroup
	for name, test := range map[string]func(*testing.T){
		"outage": testOutage, "lost reply": testLostReply, "late job": testLateJob, "time limit": testTimeLimit,
		"ended reservation": testEndedReservation, "accounting": testAccounting,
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

// impatient is how long Slurm's programs wait for the controller. By default it is ten seconds.
const impatient = "MessageTimeout=3"

// startSlurmWithClock also returns a function that sets the controller's clock ahead, as by "+2m".
func startSlurmWithClock(t *testing.T) (*slurmCluster, func(ahead string)) {
	libraries, _ := filepath.Glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
	if len(libraries) == 0 {
		harness.Missing(t, "libfaketime is not installed")
	}
	c, clock := newSlurm(t), newWorkbench(t)
	clock.write("ahead", "+0")
	c.controllerEnv = []string{
		"LD_PRELOAD=" + libraries[0], "FAKETIME_TIMESTAMP_FILE=" + clock.dir + "/ahead", "FAKETIME_NO_CACHE=1", "FAKETIME_DONT_FAKE_MONOTONIC=1",
	}
	c.start()
	t.Cleanup(func() { // The library leaves these behind when its process is killed.
		for _, name := range []string{"faketime_shm_%d", "sem.faketime_sem_%d"} {
			_ = os.Remove(fmt.Sprintf("/dev/shm/"+name, c.controller.Process.Pid))
		}
	})
	return c, func(ahead string) { clock.write("ahead", ahead) }
}

func testOutage(t *testing.T) {
	cluster := startSlurm(t, impatient)
	w := newWorkbench(t, cluster.env)
	w.write("study.yaml", hillStudy+"strategy: {repeatable: true}\n") // or one cell is run twice on purpose
	w.write("hook", `until [ -f go ]; do sleep 0.2; done`)
	w.wrap("sbatch", `echo call >>calls; while [ -f go ] && [ ! -f down ]; do sleep 0.05; done; exec "$real" "$@"`)
	stop := func() {
		cluster.signalController(syscall.SIGTERM)
		_ = cluster.controller.Wait() // It has saved its state, whatever its exit code.
	}
	// The driver meets an outage both while it waits for a round and when it submits the next.
	driver := w.start("driver", runHill("--slurm", "--jobs=8")...)
	w.await("started", 8)
	stop()
	w.awaitText("driver.err", "Slurm does not answer")
	cluster.controller = cluster.daemon("slurmctld", "-D")
	w.write("go", "")
	w.await("calls", 2)
	stop()
	w.write("down", "")
	w.awaitText("driver.err", "trying again in 2s")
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
	cluster := startSlurm(t, impatient)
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
	cluster, setClock := startSlurmWithClock(t)
	w := newWorkbench(t, cluster.env)
	w.write("study.yaml", sixCells)
	// Even a result that is printed on the way out must not count.
	w.write("hook", `if [ "$x,$y" = 5,3 ] && mkdir slow; then trap 'echo "{\"catch\": 0, \"risk\": 0}"; exit 0' TERM; sleep 600 & echo $! >hung; wait; fi`)
	driver := w.start("driver", runHill("--slurm", "--timeout=1h", "--retries=0")...)
	w.await("hung", 1)
	harness.Eventually(t, "the other tasks to end", func() bool { return cluster.call("squeue", "--noheader", "--format=%T") == "RUNNING" })
	harness.Eventually(t, "their results", func() bool { return strings.Count(w.read("driver.err"), ": catch=") >= 5 })
	setClock("+61m")
	if w.wantRuns(w.awaitTop("driver", driver), 1); !strings.Contains(w.read("driver.err"), "Slurm ended the task as TIMEOUT") {
		t.Errorf("got %s", w.read("driver.err"))
	}
}

// Slurm holds the jobs of a reservation that is gone, and gives a sentence as the reason.
func testEndedReservation(t *testing.T) {
	cluster, setClock := startSlurmWithClock(t)
	w := newWorkbench(t, cluster.env)
	cluster.call("scontrol", "create", "reservation", "Reservation=later", "StartTime=now+1hour", "Duration=10", "Nodes=ALL", "Users="+cluster.user)
	driver := w.start("driver", runHill("--slurm", "--sbatch=--reservation=later --time=5")...)
	w.awaitText("driver.err", "submitted an array")
	setClock("+2h")
	if err, log := driver.Wait(), w.read("driver.err"); err == nil || !strings.Contains(log, "can never start, and Slurm's reason is Reservation later was deleted") {
		t.Errorf("got %v after %s", err, log)
	}
	if left := cluster.call("squeue", "--noheader"); left != "" {
		t.Errorf("still in the queue: %s", left)
	}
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
	line, log := w.interrupt("first", first), w.read("first.err")
	if !strings.Contains(log, "AssocMaxSubmitJobLimit") || !strings.HasPrefix(line, "scancel --clusters=test ") {
		t.Fatalf("got %s", log)
	}
	w.shell(line)
	harness.Eventually(t, "only the other job to be left", func() bool { return cluster.call("squeue", "--noheader", "--format=%i") == other })

	w.write("hook", "")
	w.wantRuns(w.top(w.ok(args...)), 3)
}
