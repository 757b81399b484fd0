//go:build long && linux

package integration

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/gofrs/flock"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/load"
)

// twoHosts returns two paths of one database, through mounts that do not see each other's locks.
func twoHosts(t *testing.T) (here, there string) {
	t.Helper()
	bindfs, shared := harness.NeedProgram(t, "bindfs"), t.TempDir()
	mount := func() string {
		dir := t.TempDir()
		if out, err := exec.Command(bindfs, "--no-allow-other", shared, dir).CombinedOutput(); err != nil {
			harness.Missing(t, "bindfs cannot mount: %s", out)
		}
		t.Cleanup(func() {
			if out, err := exec.Command("fusermount", "-u", "-z", dir).CombinedOutput(); err != nil {
				t.Errorf("fusermount: %s", out)
			}
		})
		lock := flock.New(filepath.Join(dir, "probe"))
		if locked, err := lock.TryLock(); !locked {
			t.Fatalf("the mounts share their locks (%v)", err)
		}
		t.Cleanup(func() { _ = lock.Close() })
		return filepath.Join(dir, "leadline.db")
	}
	return mount(), mount()
}

func TestASecondHostIsRefusedUntilTheOwnerFallsSilent(t *testing.T) {
	t.Parallel()
	here, there := twoHosts(t)
	first := harness.StartServer(t, harness.ServerOptions{DB: here})
	old := load.Dial(t, first.Address)
	if _, err := old.CreateStudy(t.Context(), &leadlinev1.CreateStudyRequest{Study: load.Study("s")}); err != nil {
		t.Fatal(err)
	}
	var acknowledged atomic.Int64
	report := func(client leadlinev1.StudyServiceClient, name string) error {
		_, err := client.ReportObservations(t.Context(), &leadlinev1.ReportObservationsRequest{
			Study: "s", Observations: []*leadlinev1.Observation{{Parameters: map[string]float64{"x": 0, "y": 0}, Failure: name}},
		})
		return err
	}

	host, _ := os.Hostname()
	owner := fmt.Sprintf("process %d on the host %q", first.PID(), host)
	for _, args := range [][]string{{"serve", "--listen", "127.0.0.1:0"}, {"status"}} {
		out := harness.Run(t, harness.Leadline(t, append(args, "--db", there)...))
		if out.Code != 1 || !strings.Contains(out.Stderr, owner) || !strings.Contains(out.Stderr, "--server, or use PostgreSQL") {
			t.Errorf("%s on the second host: %+v", args[0], out)
		}
	}

	// The owner is paused while it writes without a break.
	refusal := make(chan error, 1)
	go func() {
		var err error
		for err == nil {
			if err = report(old, fmt.Sprint("first ", acknowledged.Load())); err == nil {
				acknowledged.Add(1)
			}
		}
		refusal <- err
	}()
	harness.Eventually(t, "some writes", func() bool { return acknowledged.Load() > 20 })
	if err := syscall.Kill(first.PID(), syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	second := harness.StartServer(t, harness.ServerOptions{DB: there})
	if !strings.Contains(second.Log(), "gives no sign of life") {
		t.Errorf("the second host waited in silence: %s", second.Log())
	}
	if err := report(load.Dial(t, second.Address), "second"); err != nil {
		t.Fatal(err)
	}
	if err := syscall.Kill(first.PID(), syscall.SIGCONT); err != nil {
		t.Fatal(err)
	}
	if err := <-refusal; status.Code(err) != codes.FailedPrecondition || !strings.Contains(err.Error(), fmt.Sprint("process ", second.PID())) {
		t.Errorf("the owner that woke: %v", err)
	}
	first.Stop()

	second.Kill()
	second.Restart()
	reply, err := load.Dial(t, second.Address).ListObservations(t.Context(), &leadlinev1.ListObservationsRequest{Study: "s", PageSize: 10_000})
	if err != nil {
		t.Fatal(err)
	}
	var stored, want []string
	for _, observation := range reply.GetObservations() {
		stored = append(stored, observation.GetFailure())
	}
	for i := range acknowledged.Load() {
		want = append(want, fmt.Sprint("first ", i))
	}
	// The write that was under way may have reached the disk before the pause.
	underWay := fmt.Sprint("first ", len(want))
	if !slices.Equal(stored, slices.Concat(want, []string{"second"})) && !slices.Equal(stored, append(want, underWay, "second")) {
		t.Errorf("%d writes were acknowledged, but these are stored: %q", len(want), stored)
	}
	second.Stop()
	checkSQLiteFile(t, here)
}
