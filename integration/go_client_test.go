package integration

import (
	"context"
	"errors"
	"path/filepath"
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

func TestAGoProgramCarriesOnAtAnotherAddress(t *testing.T) {
	t.Parallel()
	spare := harness.StartServer(t, harness.ServerOptions{})
	spare.Stop()
	first := harness.StartServer(t, harness.ServerOptions{DB: spare.DB})
	client, err := leadline.Connect(leadline.ConnectOptions{Address: first.Address + "," + spare.Address})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()

	var runs atomic.Int32
	midway, killed, finished := make(chan struct{}), make(chan struct{}), make(chan error, 1)
	go func() {
		_, err := climbHill(t.Context(), client, &runs, func(run int32) {
			if run == 5 {
				close(midway)
				<-killed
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
	close(killed)
	spare.Restart()
	if err := <-finished; err != nil {
		t.Fatal(err)
	}
	w := newWorkbench(t)
	if result := w.top(w.ok("status", "--json", "--server", spare.Address)); result.GetObservationCount() != runs.Load() {
		t.Errorf("%d runs gave %v", runs.Load(), result)
	}
}
