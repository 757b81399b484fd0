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
	for name, lost := range map[string]bool{"they fail": false, "their workers vanish": true} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, continuous+`, "max_attempts": 1`)
			for _, c := range r.suggest("w", 2).GetCandidates() {
				r.report(outcomeOf(c, stock))
			}
			for range 10 {
				for _, c := range r.suggest("w", 40).GetCandidates() {
					if !lost {
						r.report(&pb.Observation{CandidateId: c.GetId(), Failure: "no convergence"})
					}
				}
				r.pass(leaseOver)
			}
			result := r.result()
			want(t, "that it has ended", result.GetState() >= pb.State_STATE_CONVERGED, true)
			want(t, "that it warns", warns(result, "mostly_failed"), true)
			wantText(t, result.GetSummary(), "Gave up after 2 simulations", "cells failed")
		})
	}
}
