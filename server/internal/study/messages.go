package study

import (
	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// Answer gives a question that is still open the state of its study.
func (s *Settings) Answer(a core.Answer, study pb.State) *pb.Answer {
	variant := s.Part(a.Variant)
	answer := &pb.Answer{
		Limit: a.Limit, State: pb.State(a.State), Best: s.SimulatedCell(a.Best), Nearest: s.SimulatedCell(a.Nearest),
		PredictedBest: s.Prediction(a.PredictedBest), PlausibleCount: int32(a.PlausibleCount), ChanceOfBetter: a.ChanceOfBetter,
		TieCount: int32(a.Ties), LikelyGain: a.LikelyGain, OtherSide: s.SimulatedCell(a.OtherSide),
	}
	if answer.Parameters, answer.Labels = variant.GetParameters(), variant.GetLabels(); a.State == core.StateWaiting {
		answer.State = study
	}
	return answer
}

// SimulatedCell returns nil for nil.
func (s *Settings) SimulatedCell(c *core.SimulatedCell) *pb.SimulatedCell {
	if c == nil {
		return nil
	}
	cell := &pb.SimulatedCell{
		Metrics:          c.Metrics,
		Estimates:        protoEstimates(c.Estimates),
		ChanceOfSafe:     c.ChanceOfSafe,
		ObservationCount: int32(c.ObservationCount),
		Safe:             c.Safe,
		Intervals:        protoEstimates(c.Intervals),
		Confidence:       c.Confidence,
		FreshMetrics:     c.FreshMetrics,
		Iterations:       int32(c.Iterations),
		Models:           s.SimulatedCells(c.Models),
	}
	cell.Parameters, cell.Labels = s.Named(c.Cell)
	if len(c.Models) > 0 && len(s.Study.GetConstraints()) > 0 && !c.Unbound {
		cell.BindingModel = s.LevelText(s.Models(), c.Models[c.Binding].Cell[s.Models()])
	}
	return cell
}

// SimulatedCells is SimulatedCell for a list.
func (s *Settings) SimulatedCells(cells []core.SimulatedCell) (converted []*pb.SimulatedCell) {
	for i := range cells {
		converted = append(converted, s.SimulatedCell(&cells[i]))
	}
	return converted
}

// ProtoConstraints returns constraints as messages.
func ProtoConstraints(constraints []core.Constraint) (converted []*pb.Constraint) {
	for _, c := range constraints {
		converted = append(converted, &pb.Constraint{Metric: c.Metric, Min: c.Min, Max: c.Max, Equals: c.Equals, Tolerance: c.Tolerance, Confidence: c.Confidence})
	}
	return converted
}

func protoEstimates(estimates map[string]core.Estimate) map[string]*pb.Estimate {
	result := make(map[string]*pb.Estimate, len(estimates))
	for metric, e := range estimates {
		result[metric] = ProtoEstimate(e)
	}
	return result
}

// ProtoEstimate returns an estimate as a message.
func ProtoEstimate(e core.Estimate) *pb.Estimate {
	return &pb.Estimate{Median: e.Median, Lower: e.Lower, Upper: e.Upper}
}

// Prediction returns nil for nil.
func (s *Settings) Prediction(p *core.Prediction) *pb.Prediction {
	if p == nil {
		return nil
	}
	numbers, labels := s.Named(p.Cell)
	return &pb.Prediction{
		Parameters:     numbers,
		Labels:         labels,
		Estimates:      protoEstimates(p.Estimates),
		ChanceOfSafe:   p.ChanceOfSafe,
		ChanceOfBetter: p.ChanceOfBetter,
		Unexplored:     p.Unexplored, Plausible: p.Plausible,
		Simulated: p.Simulated,
	}
}
