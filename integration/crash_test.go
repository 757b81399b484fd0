package integration

import (
	"crypto/rand"
	"database/sql"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	_ "modernc.org/sqlite"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/load"
)

// busyWriters are mostly in a write, so that is where a kill finds the server.
var busyWriters = load.Options{Workers: 6, Studies: 2, Unasked: 30}

// checkSQLiteFile asks SQLite itself whether a file that no server holds is whole.
func checkSQLiteFile(t *testing.T, path string) {
	t.Helper()
	db, err := sql.Open("sqlite", path)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	var verdict string
	if err := db.QueryRow(`PRAGMA integrity_check`).Scan(&verdict); err != nil || verdict != "ok" {
		t.Errorf("integrity_check: %s, %v", verdict, err)
	}
}

func TestKillsUnderLoadLoseAndDoubleNothing(t *testing.T) {
	t.Parallel()
	const kills = 200
	server := harness.StartServer(t, harness.ServerOptions{})
	workers := load.Start(t, busyWriters, server.Address)
	for range kills {
		workers.Await(1)
		server.Kill()
		server.Restart()
	}
	workers.Verify()
	server.Stop()
	checkSQLiteFile(t, server.DB)
	t.Logf("%d reports were acknowledged across %d kills", workers.Reports.Load(), kills)
}

func TestReplicasCarryOnThroughAKillAndADatabaseCrash(t *testing.T) {
	t.Parallel()
	postgres := harness.StartPostgres(t)
	first := harness.StartServer(t, harness.ServerOptions{DB: postgres.URL})
	second := harness.StartServer(t, harness.ServerOptions{DB: postgres.URL})
	workers := load.Start(t, load.Options{Workers: 16, Studies: 2, Unasked: 1}, first.Address, second.Address)

	workers.Await(100)
	first.Kill()
	workers.Await(40)
	first.Restart()
	workers.Await(40)
	postgres.Crash()
	awaitHealth(t, second, http.StatusServiceUnavailable)
	postgres.Start()
	awaitHealth(t, second, http.StatusOK)
	workers.Await(40)
	workers.Verify()

	if log := first.Log() + second.Log(); !strings.Contains(log, "the database does not answer") || strings.Contains(log, harness.PostgresPassword) {
		t.Error("the log should tell of the outage, and not hold the password")
	}
}

func TestAFullDiskIsAnErrorAndLeavesTheDatabaseWhole(t *testing.T) {
	t.Parallel()
	mustExec := func(t *testing.T, program string, args ...string) {
		harness.MustRun(t, harness.Command(t, harness.NeedProgram(t, program), args...))
	}
	// A limit on file size fails writes as a quota does.
	t.Run("file size limit", func(t *testing.T) {
		fillDisk(t, harness.ServerOptions{}, func(pid int, bytes string) {
			mustExec(t, "prlimit", "--pid", strconv.Itoa(pid), "--fsize="+bytes+":")
		})
	})

	// Only root can have a small disk, and not in every container.
	dir := t.TempDir()
	if out, err := exec.Command("mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", dir).CombinedOutput(); err != nil {
		t.Logf("not tried on a small file system, for mount said: %s", out)
		return
	}
	defer mustExec(t, "umount", dir)
	t.Run("small file system", func(t *testing.T) {
		fillDisk(t, harness.ServerOptions{DB: filepath.Join(dir, "leadline.db")}, func(_ int, bytes string) {
			mustExec(t, "mount", "-o", "remount,size="+bytes, dir)
		})
	})
}

func fillDisk(t *testing.T, options harness.ServerOptions, setRoom func(pid int, bytes string)) {
	server := harness.StartServer(t, options)
	client := load.Dial(t, server.Address)
	if _, err := client.CreateStudy(t.Context(), &leadlinev1.CreateStudyRequest{Study: load.Study("s")}); err != nil {
		t.Fatal(err)
	}
	expectStored := func(want int) {
		t.Helper()
		reply, err := load.Dial(t, server.Address).ListObservations(t.Context(), &leadlinev1.ListObservationsRequest{Study: "s"})
		if got := len(reply.GetObservations()); err != nil || got != want {
			t.Fatalf("%d observations are stored, want %d (%v)", got, want, err)
		}
	}

	setRoom(server.PID(), "1000000")
	run := &leadlinev1.Observation{Parameters: map[string]float64{"x": 0, "y": 0}, Failure: strings.Repeat("x", 9000)}
	req := &leadlinev1.ReportObservationsRequest{Study: "s", Observations: []*leadlinev1.Observation{run, run}}
	acknowledged := 0
	for ; ; acknowledged += 2 {
		req.RequestId = rand.Text()
		_, err := client.ReportObservations(t.Context(), req)
		if status.Code(err) == codes.ResourceExhausted && strings.Contains(err.Error(), "disk is full") && acknowledged > 0 {
			break
		} else if err != nil || acknowledged > 200 {
			t.Fatalf("after %d observations: %v", acknowledged, err)
		}
	}
	expectStored(acknowledged)

	setRoom(server.PID(), "16000000")
	if _, err := client.ReportObservations(t.Context(), req); err != nil {
		t.Fatalf("with room again: %v", err)
	}
	server.Kill()
	server.Restart()
	expectStored(acknowledged + 2)
	server.Stop()
	checkSQLiteFile(t, server.DB)
}

func TestASecondProcessIsRefusedButMayRead(t *testing.T) {
	t.Parallel()
	server := harness.StartServer(t, harness.ServerOptions{})
	workers := load.Start(t, busyWriters, server.Address)
	workers.Await(10)
	out := harness.Run(t, harness.Leadline(t, "serve", "--listen", "127.0.0.1:0", "--db", server.DB))
	if out.Code != 1 || out.Stdout != "" || !strings.Contains(out.Stderr, server.DB) || !strings.Contains(out.Stderr, "--server") {
		t.Errorf("a second server: %+v", out)
	}
	readStatus := func() {
		t.Helper()
		if out := harness.MustRun(t, harness.Leadline(t, "status", "study 0.0", "--db", server.DB)); !strings.Contains(out.Stdout, "451") {
			t.Errorf("status: %+v", out)
		}
	}
	readStatus()
	workers.Verify()

	// What a killed server leaves behind can be read as it is, and keeps nobody out.
	server.Kill()
	readStatus()
	if _, err := os.Stat(server.DB + "-wal"); err != nil {
		t.Errorf("the kill left no log to recover from: %v", err)
	}
	server.Restart()
}
