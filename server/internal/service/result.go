package service

import (
	"context"
	"math"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// GetResult implements the RPC.
func (s *Service) GetResult(ctx context.Context, req *pb.GetResultRequest) (*pb.GetResultResponse, error) {
	reply := &pb.GetResultResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) (err error) {
		reply.Result, err = answer(ctx, s, e, req, resultOf)
		return err
	})
}

func resultOf(ctx context.Context, v *view, f *fit) (*pb.Result, error) {
	r, err := f.belief.Result(ctx, v.pendingCells())
	if err != nil {
		return nil, err
	}
	return protoResult(ctx, v, f, r)
}

func protoResult(ctx context.Context, v *view, f *fit, r core.Result) (_ *pb.Result, err error) {
	s := v.settings
	result := &pb.Result{
		State:             pb.State(r.State),
		Best:              s.simulatedCell(r.Best),
		ObservationCount:  int32(len(f.observed)),
		PlausibleCount:    int32(r.PlausibleCount),
		ChanceOfBetter:    r.ChanceOfBetter,
		RunnersUp:         s.simulatedCells(r.RunnersUp),
		Nearest:           s.simulatedCell(r.Nearest),
		FailedCount:       int32(len(f.failures)),
		PendingCount:      int32(len(v.pending())),
		RoundCount:        v.study.LastRound,
		CellCount:         int32(s.search.CellCount()),
		Warnings:          provenanceWarnings(s, f),
		BrokenConstraints: protoConstraints(r.BrokenConstraints),
		TieCount:          int32(r.Ties),
		Limits:            protoConstraints(r.Limits),
		Assumptions:       r.Assumptions,
		Cost:              r.Cost,
		Elapsed:           s.elapsed(f.observed),
		Leaders:           s.simulatedCells(r.Leaders),
	}
	if v.count(queued) > 0 {
		result.State = pb.State_STATE_SEARCHING
	}
	if result.PredictedBest, err = s.scoredPrediction(ctx, f.belief, r.PredictedBest); err != nil {
		return nil, err
	}
	for _, run := range f.observed {
		if run.Iterations > 0 {
			result.ShortCount++
		}
	}
	for _, run := range f.failures[:min(len(f.failures), maxFailedCells)] {
		numbers, labels := s.named(run.Cell)
		result.FailedCells = append(result.FailedCells, &pb.FailedCell{Parameters: numbers, Labels: labels, Reason: run.Failure})
	}
	for _, a := range r.Answers {
		result.Answers = append(result.Answers, s.answer(a, result.GetState()))
	}
	for _, model := range r.Blocking {
		result.BlockingModels = append(result.BlockingModels, s.levelText(s.models(), model))
	}
	for _, w := range r.Warnings {
		result.Warnings = append(result.Warnings, &pb.Warning{Code: w.Code, Message: w.Message})
	}
	result.Summary = summarize(s, result, r, f.observed)
	return result, nil
}

// elapsed returns the sum of each round's longest run.
func (s *settings) elapsed(runs []Run) (sum float64) {
	round, longest := 0, 0.0
	for _, r := range runs {
		if r.Round != round {
			sum, round, longest = sum+longest, r.Round, 0
		}
		if r.Suggested {
			longest = max(longest, s.share(r.Iterations))
		}
	}
	return number.Tidy(sum + longest)
}

// answer gives a question that is still open the state of its study.
func (s *settings) answer(a core.Answer, study pb.State) *pb.Answer {
	variant := make(core.Cell, len(s.names))
	for i, name := range s.names {
		if variant[i] = a.Variant[name]; !has(a.Variant, name) {
			variant[i] = math.NaN()
		}
	}
	answer := &pb.Answer{
		Limit: a.Limit, State: pb.State(a.State), Best: s.simulatedCell(a.Best), Nearest: s.simulatedCell(a.Nearest),
		PredictedBest: s.prediction(a.PredictedBest), PlausibleCount: int32(a.PlausibleCount), ChanceOfBetter: a.ChanceOfBetter,
		TieCount: int32(a.Ties),
	}
	if answer.Parameters, answer.Labels = s.named(variant); a.State == core.StateWaiting {
		answer.State = study
	}
	return answer
}

// simulatedCell returns nil for nil.
func (s *settings) simulatedCell(c *core.SimulatedCell) *pb.SimulatedCell {
	if c == nil {
		return nil
	}
	cell := &pb.SimulatedCell{
		Metrics:          c.Metrics,
		Estimates:        protoEstimates(c.Estimates),
		ChanceOfSafe:     c.ChanceOfSafe,
		ObservationCount: int32(c.ObservationCount),
		Safe:             c.Safe,
		Models:           s.simulatedCells(c.Models),
	}
	cell.Parameters, cell.Labels = s.named(c.Cell)
	if len(c.Models) > 0 && len(s.study.GetConstraints()) > 0 {
		cell.BindingModel = s.levelText(s.models(), c.Models[c.Binding].Cell[s.models()])
	}
	return cell
}

func (s *settings) simulatedCells(cells []core.SimulatedCell) (converted []*pb.SimulatedCell) {
	for i := range cells {
		converted = append(converted, s.simulatedCell(&cells[i]))
	}
	return converted
}

func protoConstraints(constraints []core.Constraint) (converted []*pb.Constraint) {
	for _, c := range constraints {
		converted = append(converted, &pb.Constraint{Metric: c.Metric, Min: c.Min, Max: c.Max})
	}
	return converted
}

func protoEstimates(estimates map[string]core.Estimate) map[string]*pb.Estimate {
	result := make(map[string]*pb.Estimate, len(estimates))
	for metric, e := range estimates {
		result[metric] = protoEstimate(e)
	}
	return result
}

func protoEstimate(e core.Estimate) *pb.Estimate {
	return &pb.Estimate{Median: e.Median, Lower: e.Lower, Upper: e.Upper}
}
