// Package verdict tells a belief as a client sees it: the Result with its summary, warnings and
// assumptions, and the predictions, diagnostics and trade-offs.
package verdict

import (
	"context"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/provenance"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// maxFailedCells bounds the failed cells that a result lists.
const maxFailedCells = 100

// Of returns the answer so far.
func Of(ctx context.Context, v *ledger.View, f *fits.Fit) (*pb.Result, error) {
	r, err := f.Belief.Result(ctx, v.PendingCells())
	if err != nil {
		return nil, err
	}
	return FromAnswer(ctx, v, f, r)
}

// FromAnswer is [Of] for a caller that has core's result already.
func FromAnswer(ctx context.Context, v *ledger.View, f *fits.Fit, r core.Result) (_ *pb.Result, err error) {
	s := v.Settings
	result := &pb.Result{
		State:             pb.State(r.State),
		Best:              s.SimulatedCell(r.Best),
		ObservationCount:  int32(len(f.Observed)),
		PlausibleCount:    int32(r.PlausibleCount),
		ChanceOfBetter:    r.ChanceOfBetter,
		LikelyGain:        r.LikelyGain,
		RunnersUp:         s.SimulatedCells(r.RunnersUp),
		Nearest:           s.SimulatedCell(r.Nearest),
		OtherSide:         s.SimulatedCell(r.OtherSide),
		FailedCount:       int32(len(f.Failures)),
		PendingCount:      int32(v.Count(study.Leased) + v.Count(study.Queued)),
		LeasedCount:       int32(v.Count(study.Leased)),
		RoundCount:        v.Rounds(),
		CellCount:         int32(s.Search.CellCount()),
		Warnings:          provenance.Warnings(f.History),
		BrokenConstraints: study.ProtoConstraints(r.BrokenConstraints),
		TieCount:          int32(r.Ties),
		Limits:            study.ProtoConstraints(r.Limits),
		Assumptions:       r.Assumptions,
		Cost:              r.Cost,
		Elapsed:           elapsed(s, f.Observed),
		Leaders:           s.SimulatedCells(r.Leaders),
	}
	if v.Count(study.Queued) > 0 {
		result.State = pb.State_STATE_SEARCHING
	}
	awaitReference(v, f, result)
	if result.PredictedBest, err = scoredPrediction(ctx, s, f.Belief, r.PredictedBest); err != nil {
		return nil, err
	}
	for _, run := range f.Observed {
		if run.Iterations > 0 {
			result.ShortCount++
		}
	}
	for _, run := range f.Failures[:min(len(f.Failures), maxFailedCells)] {
		numbers, labels := s.Named(run.Cell)
		result.FailedCells = append(result.FailedCells, &pb.FailedCell{Parameters: numbers, Labels: labels, Reason: run.Failure})
	}
	for _, a := range r.Answers {
		result.Answers = append(result.Answers, s.Answer(a, result.GetState()))
	}
	for _, model := range r.Blocking {
		result.BlockingModels = append(result.BlockingModels, s.LevelText(s.Models(), model))
	}
	for _, w := range r.Warnings {
		result.Warnings = append(result.Warnings, &pb.Warning{Code: w.Code, Message: w.Message})
	}
	addFailures(s, f, r, result)
	if err := compareWithReference(ctx, f, r, result); err != nil {
		return nil, err
	}
	describe(s, result, r, f.Observed)
	return result, nil
}

// elapsed returns the sum of each round's longest run.
func elapsed(s *study.Settings, runs []study.Run) (sum float64) {
	round, longest := 0, 0.0
	for _, r := range runs {
		if r.Round != round {
			sum, round, longest = sum+longest, r.Round, 0
		}
		if r.Suggested {
			longest = max(longest, s.Share(r.Iterations))
		}
	}
	return number.Tidy(sum + longest)
}
