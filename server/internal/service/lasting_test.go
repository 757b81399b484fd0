package service

import (
	"context"
	"strconv"
	"sync/atomic"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// giveUp makes a call, and cancels it once the dam has held up that many fits.
func (r *rig) giveUp(d *dam, fits int32, call func(context.Context) error) {
	r.t.Helper()
	ctx, cancel := context.WithCancel(r.t.Context())
	errs := make(chan error)
	go func() { errs <- call(ctx) }()
	eventually(r.t, "the fit", func() bool { return d.started.Load() == fits })
	cancel()
	want(r.t, "the code of the caller that left", status.Code(<-errs), codes.Canceled)
}

func (r *rig) askResult(ctx context.Context) error { return <-r.getResults(ctx, 1) }

func TestAFitOutlastsItsCallersAndServesTheRetry(t *testing.T) {
	for name, call := range map[string]func(context.Context, *rig) error{
		"GetResult": func(ctx context.Context, r *rig) error { return r.askResult(ctx) },
		"SuggestCandidates": func(ctx context.Context, r *rig) error {
			_, err := r.SuggestCandidates(ctx, &pb.SuggestCandidatesRequest{Study: "s", Count: 2})
			return err
		},
		"GetDiagnostics": func(ctx context.Context, r *rig) error {
			_, err := r.GetDiagnostics(ctx, &pb.GetDiagnosticsRequest{Study: "s"})
			return err
		},
		"GetTradeOffs": func(ctx context.Context, r *rig) error {
			_, err := r.GetTradeOffs(ctx, &pb.GetTradeOffsRequest{Study: "s", Limits: []float64{0.1}})
			return err
		},
		"Predict": func(ctx context.Context, r *rig) error {
			_, err := r.Predict(ctx, &pb.PredictRequest{Study: "s"})
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, grid)
			r.report(resultAt(0.1, 110000), resultAt(0.9, 150000))
			d := r.dam()
			r.giveUp(d, 1, func(ctx context.Context) error { return call(ctx, r) })
			close(d.opened)
			r.fits.Wait()
			want(t, "the candidates that went to nobody", len(r.candidates()), 0)

			// With every slot taken, the retry can compute nothing: neither a fit nor what follows it.
			e := r.cache.acquire("s", r.slotsPerStudy)
			defer r.cache.release(e)
			r.ok(e.computing.Acquire(t.Context(), r.slotsPerStudy))
			var answered atomic.Bool
			go func() { answered.Store(call(t.Context(), r) == nil) }()
			eventually(t, "the answer to the retry", answered.Load)
		})
	}
}

func TestOnlyTheSameRequestTakesAnAnswerFromBeforeAReport(t *testing.T) {
	r := newRig(t, grid)
	d := r.dam()
	suggest := func(ctx context.Context) error {
		_, err := r.SuggestCandidates(ctx, &pb.SuggestCandidatesRequest{Study: "s", Count: 2, RequestId: "a"})
		return err
	}
	r.giveUp(d, 1, suggest)
	ctx, cancel := context.WithCancel(t.Context())
	errs := r.getResults(ctx, 1)
	r.waitFor(2)
	cancel()
	want(t, "the code", status.Code(<-errs), codes.Canceled)
	close(d.opened)
	r.fits.Wait()
	r.report(resultAt(0.1, 110000))
	r.ok(suggest(t.Context()))
	want(t, "the fits for a request and its retry", d.started.Load(), 1)
	want(t, "observation_count", r.result().GetObservationCount(), 1)
}

func TestAFitWithoutCallersEndsWhenItIsOfNoUse(t *testing.T) {
	for name, end := range map[string]func(*rig){
		"other settings": func(r *rig) {
			r.ok(r.update(`"update_mask": "parameters", "settings": {` + twoByTwo + `}`))
			r.result()
		},
		"deletion": func(r *rig) {
			_, err := r.DeleteStudy(r.t.Context(), &pb.DeleteStudyRequest{Study: "s"})
			r.ok(err)
		},
		"shutdown": func(r *rig) {
			r.Stop()
			want(r.t, "the code", status.Code(r.askResult(r.t.Context())), codes.Unavailable)
			r.report(resultAt(0.1, 110000))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, grid)
			d := r.dam()
			r.giveUp(d, 1, r.askResult)
			end(r)
			eventually(t, "the fit end", func() bool { return d.cancelled.Load() == 1 })
		})
	}
}

func TestShutdownEndsACallThatWaitsForAFit(t *testing.T) {
	r := newRig(t, grid)
	r.dam()
	errs := r.getResults(t.Context(), 1)
	r.waitFor(1)
	r.Stop()
	want(t, "the code", status.Code(<-errs), codes.Unavailable)
}

func TestFewComputationsGoOnWithoutACaller(t *testing.T) {
	r := newRig(t, grid)
	e := r.cache.acquire("s", r.slotsPerStudy)
	defer r.cache.release(e)
	v, err := r.view(t.Context(), e)
	r.ok(err)
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	var ended atomic.Int32
	for i := range maxUnclaimed + 3 {
		_, err := lasting(gone, r.Service, e, v, query{what: strconv.Itoa(i)}, func(ctx context.Context) (int32, error) {
			<-ctx.Done()
			return ended.Add(1), nil
		})
		want(t, "the error", err, context.Canceled)
	}
	eventually(t, "the oldest end", func() bool { return ended.Load() == 3 })
	e.forget()
}
