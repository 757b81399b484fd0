package fits_test

import (
	"context"
	"sync/atomic"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

// giveUp makes a call, and cancels it once the dam has held up that many fits.
func giveUp(r *rig.Rig, d *dam, fits int32, call func(context.Context) error) {
	r.T.Helper()
	ctx, cancel := context.WithCancel(r.T.Context())
	errs := make(chan error)
	go func() { errs <- call(ctx) }()
	rig.Eventually(r.T, "the fit", func() bool { return d.started.Load() == fits })
	cancel()
	rig.Want(r.T, "the code of the caller that left", status.Code(<-errs), codes.Canceled)
}

func askResult(ctx context.Context, r *rig.Rig) error { return <-getResults(ctx, r, 1) }

func TestAFitOutlastsItsCallersAndServesTheRetry(t *testing.T) {
	for name, call := range map[string]func(context.Context, *rig.Rig) error{
		"GetResult": func(ctx context.Context, r *rig.Rig) error { return askResult(ctx, r) },
		"SuggestCandidates": func(ctx context.Context, r *rig.Rig) error {
			_, err := r.SuggestCandidates(ctx, &pb.SuggestCandidatesRequest{Study: "s", Count: 2})
			return err
		},
		"GetDiagnostics": func(ctx context.Context, r *rig.Rig) error {
			_, err := r.GetDiagnostics(ctx, &pb.GetDiagnosticsRequest{Study: "s"})
			return err
		},
		"GetTradeOffs": func(ctx context.Context, r *rig.Rig) error {
			_, err := r.GetTradeOffs(ctx, &pb.GetTradeOffsRequest{Study: "s", Limits: []float64{0.1}})
			return err
		},
		"Predict": func(ctx context.Context, r *rig.Rig) error {
			_, err := r.Predict(ctx, &pb.PredictRequest{Study: "s"})
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := rig.New(t, rig.Grid)
			r.Report(rig.ResultAt(0.1, 110000), rig.ResultAt(0.9, 150000))
			d := newDam(r)
			giveUp(r, d, 1, func(ctx context.Context) error { return call(ctx, r) })
			close(d.opened)
			r.WaitForFits()
			rig.Want(t, "the candidates that went to nobody", len(r.Candidates()), 0)

			// With every slot taken, the retry can compute nothing: neither a fit nor what follows it.
			r.OK(r.TakeSlots(t.Context(), "s"))
			var answered atomic.Bool
			go func() { answered.Store(call(t.Context(), r) == nil) }()
			rig.Eventually(t, "the answer to the retry", answered.Load)
		})
	}
}

func TestOnlyTheSameRequestTakesAnAnswerFromBeforeAReport(t *testing.T) {
	r := rig.New(t, rig.Grid)
	d := newDam(r)
	suggest := func(ctx context.Context) error {
		_, err := r.SuggestCandidates(ctx, &pb.SuggestCandidatesRequest{Study: "s", Count: 2, RequestId: "a"})
		return err
	}
	giveUp(r, d, 1, suggest)
	ctx, cancel := context.WithCancel(t.Context())
	errs := getResults(ctx, r, 1)
	waitFor(r, 2)
	cancel()
	rig.Want(t, "the code", status.Code(<-errs), codes.Canceled)
	close(d.opened)
	r.WaitForFits()
	r.Report(rig.ResultAt(0.1, 110000))
	r.OK(suggest(t.Context()))
	rig.Want(t, "the fits for a request and its retry", d.started.Load(), 1)
	rig.Want(t, "observation_count", r.Result().GetObservationCount(), 1)
}

func TestAFitWithoutCallersEndsWhenItIsOfNoUse(t *testing.T) {
	for name, end := range map[string]func(*rig.Rig){
		"other settings": func(r *rig.Rig) {
			r.OK(r.Update(`"update_mask": "parameters", "settings": {` + rig.TwoByTwo + `}`))
			r.Result()
		},
		"deletion": func(r *rig.Rig) {
			_, err := r.DeleteStudy(r.T.Context(), &pb.DeleteStudyRequest{Study: "s"})
			r.OK(err)
		},
		"shutdown": func(r *rig.Rig) {
			r.Stop()
			rig.Want(r.T, "the code", status.Code(askResult(r.T.Context(), r)), codes.Unavailable)
			r.Report(rig.ResultAt(0.1, 110000))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := rig.New(t, rig.Grid)
			d := newDam(r)
			giveUp(r, d, 1, func(ctx context.Context) error { return askResult(ctx, r) })
			end(r)
			rig.Eventually(t, "the fit end", func() bool { return d.cancelled.Load() == 1 })
		})
	}
}

func TestShutdownEndsACallThatWaitsForAFit(t *testing.T) {
	r := rig.New(t, rig.Grid)
	newDam(r)
	errs := getResults(t.Context(), r, 1)
	waitFor(r, 1)
	r.Stop()
	rig.Want(t, "the code", status.Code(<-errs), codes.Unavailable)
}
