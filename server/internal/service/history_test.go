package service

import (
	"context"
	"testing"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const continuous = `"parameters": [{"name": "F", "min": 0.1, "max": 1}, {"name": "B", "min": 0, "max": 1}], ` + goals

func TestUsedUpLeasesSayNothingOfTheSimulator(t *testing.T) {
	r := newRig(t, line+`, "max_attempts": 1`)
	var fitted core.History
	r.fit = func(s *core.Search, ctx context.Context, h core.History) (*core.Belief, error) {
		fitted = h
		return s.Fit(ctx, h)
	}
	batch := r.suggest("w", 0).GetCandidates()
	r.report(&pb.Observation{CandidateId: batch[0].GetId(), Failure: "no convergence"})
	r.pass(leaseOver)
	want(t, "failed_count", int(r.result().GetFailedCount()), len(batch))
	want(t, "the failures that the search learns from", len(fitted.Failed), 1)
	want(t, "the abandoned cells", len(fitted.Abandoned), len(batch)-1)
	want(t, "the runs of the other cells", len(r.drive(stock)) > 0, true)
}

func TestAContinuousStudyInWhichNearlyAllRunsFailEnds(t *testing.T) {
	for _, working := range []int{0, 2} {
		r, runs := newRig(t, continuous), 0
		r.drive(func(c *pb.Candidate) numbers {
			if runs++; runs > working {
				return nil
			}
			return stock(c)
		})
		result := r.result()
		t.Log(runs, result.GetSummary())
		want(t, "that it has ended", result.GetState() >= pb.State_STATE_CONVERGED, true)
		wantText(t, result.GetSummary(), "cells failed")
	}
}
