package fits_test

import (
	"context"
	"testing"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

const continuous = `"parameters": [{"name": "F", "min": 0.1, "max": 1}, {"name": "B", "min": 0, "max": 1}], ` + rig.Goals

func TestUsedUpLeasesSayNothingOfTheSimulator(t *testing.T) {
	r := rig.New(t, rig.Line+`, "max_attempts": 1`)
	var fitted core.History
	r.Fit = func(s *core.Search, ctx context.Context, h core.History) (*core.Belief, error) {
		fitted = h
		return s.Fit(ctx, h)
	}
	batch := r.Suggest("w", 0).GetCandidates()
	r.Report(&pb.Observation{CandidateId: batch[0].GetId(), Failure: "no convergence"})
	r.Pass(rig.LeaseOver)
	rig.Want(t, "failed_count", int(r.Result().GetFailedCount()), len(batch))
	rig.Want(t, "the failures that the search learns from", len(fitted.Failed), 1)
	rig.Want(t, "the abandoned cells", len(fitted.Abandoned), len(batch)-1)
	rig.Want(t, "the runs of the other cells", len(r.Drive(rig.Stock)) > 0, true)
}

func TestAContinuousStudyInWhichNearlyAllRunsFailEnds(t *testing.T) {
	for name, lost := range map[string]bool{"they fail": false, "their workers vanish": true} {
		t.Run(name, func(t *testing.T) {
			r := rig.New(t, continuous+`, "max_attempts": 1`)
			for _, c := range r.Suggest("w", 2).GetCandidates() {
				r.Report(rig.OutcomeOf(c, rig.Stock))
			}
			for range 10 {
				for _, c := range r.Suggest("w", 40).GetCandidates() {
					if !lost {
						r.Report(&pb.Observation{CandidateId: c.GetId(), Failure: "no convergence"})
					}
				}
				r.Pass(rig.LeaseOver)
			}
			result := r.Result()
			rig.Want(t, "that it has ended", result.GetState() >= pb.State_STATE_CONVERGED, true)
			rig.Want(t, "that it warns", rig.Warns(result, "mostly_failed"), true)
			rig.WantText(t, result.GetSummary(), "Gave up after 2 simulations", "cells failed")
		})
	}
}
