package integration

import (
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	leadline "github.com/leadline-opt/leadline/clients/go"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/server"
)

// climbHill drives the workbench's hill from Go, and calls before with the number of each run.
func climbHill(ctx context.Context, client *leadline.Client, runs *atomic.Int32, before func(run int32)) (*leadlinev1.Result, error) {
	study := &leadlinev1.Study{
		Name: "hill",
		Parameters: []*leadlinev1.Parameter{
			{Name: "x", Min: new(0.0), Max: new(9.0), Step: new(1.0)},
			{Name: "y", Min: new(0.0), Max: new(6.0), Step: new(1.0)},
		},
		Objective:   &leadlinev1.Objective{Metric: "catch"},
		Constraints: []*leadlinev1.Constraint{{Metric: "risk", Max: new(5.0)}},
	}
	return client.Optimize(ctx, study, func(_ context.Context, p map[string]float64) (leadline.Outcome, error) {
		before(runs.Add(1))
		x, y := p["x"], p["y"]
		return leadline.Outcome{Metrics: map[string]float64{"catch": 100 - (x-7)*(x-7) - (y-3)*(y-3), "risk": x}}, nil
	}, leadline.OptimizeOptions{Jobs: 3})
}

func TestAGoProgramEmbedsTheServerAndResumes(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	var runs atomic.Int32
	for _, want := range []error{context.Canceled, nil} {
		ctx, cancel := context.WithCancel(t.Context())
		client, err := leadline.Embed(ctx, server.Options{Database: filepath.Join(w.dir, "leadline.db")})
		if err != nil {
			t.Fatal(err)
		}
		_, err = climbHill(ctx, client, &runs, func(run int32) {
			if run == 5 {
				cancel()
			}
		})
		cancel()
		if closeErr := client.Close(); !errors.Is(err, want) || closeErr != nil {
			t.Fatalf("got %v and %v, want %v", err, closeErr, want)
		}
	}
	if result := w.top(w.ok("status", "hill", "--json")); result.GetObservationCount() != runs.Load() {
		t.Errorf("%d runs gave %v", runs.Load(), result)
	}
}

// A logLines channel gets each line of a log for which it has room.
type logLines chan string

func (l logLines) Write(line []byte) (int, error) {
	select {
	case l <- string(line):
	default:
	}
	return len(line), nil
}

func TestAGoProgramOutlastsAReplicaAndTheDatabase(t *testing.T) {
	t.Parallel()
	postgres := harness.StartPostgres(t)
	first := harness.StartServer(t, harness.ServerOptions{DB: postgres.URL})
	second := harness.StartServer(t, harness.ServerOptions{DB: postgres.URL})
	log := make(logLines, 1)
	client, err := leadline.Connect(leadline.ConnectOptions{
		Address: first.Address + "," + second.Address, Logger: slog.New(slog.NewTextHandler(log, nil)),
	})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()

	var runs atomic.Int32
	midway, broken, finished := make(chan struct{}), make(chan struct{}), make(chan error, 1)
	go func() {
		_, err := climbHill(t.Context(), client, &runs, func(run int32) {
			if run == 5 {
				close(midway)
				<-broken
			}
		})
		finished <- err
	}()
	select {
	case <-midway:
	case err := <-finished:
		t.Fatalf("it ended early: %v", err)
	}
	first.Kill()
	postgres.Crash()
	close(broken)
	select {
	case line := <-log:
		if !strings.Contains(line, "does not answer") {
			t.Errorf("it logged %s", line)
		}
	case err := <-finished:
		t.Fatalf("it ended in the outage: %v", err)
	}
	postgres.Start()
	if err := <-finished; err != nil {
		t.Fatal(err)
	}
	w := newWorkbench(t)
	if result := w.top(w.ok("status", "--json", "--db", postgres.URL)); result.GetObservationCount() != runs.Load() {
		t.Errorf("%d runs gave %v", runs.Load(), result)
	}
}
