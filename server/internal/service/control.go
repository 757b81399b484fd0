package service

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// noiseLimit is how many standard deviations of their difference two runs of one simulator may lie
// apart. Chance passes it once in 16,000 if the noise is known, which leaves room for a level that
// is only estimated.
const noiseLimit = 4

func hasMetrics(o *pb.Observation) bool { return !withdrawn(o) && !isFailure(o) }

// repeatableRuns returns the runs with which a control can be compared: those of the simulators on
// record, or else older ones. A run that was not handed out had an unknown seed and may have been
// rounded, so it serves only if the caller insists.
func repeatableRuns(observations []*pb.Observation, p *pb.Provenance, insist bool) []*pb.Observation {
	only := func(runs []*pb.Observation, keep func(*pb.Observation) bool) []*pb.Observation {
		return slices.DeleteFunc(slices.Clone(runs), func(o *pb.Observation) bool { return !keep(o) })
	}
	handedOut := func(o *pb.Observation) bool { return hasMetrics(o) && o.GetCandidateId() != "" }
	earlier := observations[:p.GetEarlierCount()]
	if own := only(observations[len(earlier):], handedOut); len(own) > 0 {
		return own
	}
	if overruled := p.GetOverruled(); overruled != nil && slices.ContainsFunc(earlier, hasMetrics) {
		// The stored runs are known to be another simulator's, and only the control is this one's.
		run := proto.CloneOf(overruled.GetRepeated())
		run.Id, run.CandidateId = overruled.GetStored().GetId(), overruled.GetStored().GetCandidateId()
		return only([]*pb.Observation{run}, hasMetrics)
	}
	if older := only(earlier, handedOut); len(older) > 0 || !insist {
		return older
	}
	return only(observations, hasMetrics)
}

// controlID stays the same until a control is judged, so that a client that was stopped can find
// the run that it began, and never takes an older one for it.
func controlID(stored *pb.Observation, simulator *pb.Simulator, last *pb.Control) string {
	digest := sha256.Sum256(fmt.Append(nil, simulator.GetParts(), last.GetRepeated().GetCreateTime().AsTime().UnixNano()))
	return fmt.Sprintf("%s%x", controlPrefix(stored), digest[:4])
}

func controlPrefix(stored *pb.Observation) string { return "control-" + stored.GetId() + "-" }

func isControlOf(outcome, stored *pb.Observation) bool {
	return strings.HasPrefix(outcome.GetCandidateId(), controlPrefix(stored))
}

// A yardstick is what the emulators know that bears on a control.
type yardstick struct {
	metrics []string           // those that the search uses; others, such as a run's time, may vary
	noise   map[string]float64 // the standard deviation of one full run
	full    int32              // its iterations
	leaders []*pb.SimulatedCell
	// noiseKnown is false while noise that nobody has declared could have gone unseen.
	noiseKnown bool
}

func (s *Service) yardstick(ctx context.Context, e *entry) (y *yardstick, err error) {
	err = s.withFit(ctx, e, func(ctx context.Context, v *view, f *fit) error {
		result, err := resultOf(ctx, v, f)
		if err != nil {
			return err
		}
		diagnostics, err := f.belief.Diagnostics(ctx)
		if err != nil {
			return err
		}
		y = &yardstick{
			metrics: v.settings.searchedMetrics(), noise: map[string]float64{}, full: v.settings.study.GetIterations().GetFull(),
			leaders:    append([]*pb.SimulatedCell{cmp.Or(result.GetBest(), result.GetNearest())}, result.GetRunnersUp()...),
			noiseKnown: v.settings.study.GetStrategy().GetRepeatable() || hasReplicates(f.history),
		}
		for _, emulator := range diagnostics.Emulators {
			y.noise[emulator.Metric] = emulator.NoiseSD
			y.noiseKnown = y.noiseKnown || emulator.NoiseSD > 0
		}
		return nil
	})
	return y, err
}

func hasReplicates(history core.History) bool {
	cells := map[cellKey]bool{}
	for _, o := range history.Observations {
		cells[keyOf(o.Cell)] = true
	}
	return len(cells) < len(history.Observations)
}

// mostTelling returns the run whose repeat would best show a change that matters: that of the best
// cell, unless a metric is 0 there and not elsewhere, since a risk of 0 survives most changes.
func (y *yardstick) mostTelling(runs []*pb.Observation) *pb.Observation {
	zeros := func(o *pb.Observation) (count int) {
		for _, name := range y.metrics {
			if o.GetMetrics()[name] == 0 {
				count++
			}
		}
		return count
	}
	rank := func(o *pb.Observation) int {
		place := slices.IndexFunc(y.leaders, func(cell *pb.SimulatedCell) bool { return isRunOf(o, cell) })
		if place < 0 {
			return len(y.leaders)
		}
		return place
	}
	// Among equals the latest is taken, since the search closes in on the answer.
	latestFirst := slices.Clone(runs)
	slices.Reverse(latestFirst)
	return slices.MinFunc(latestFirst, func(a, b *pb.Observation) int { return cmp.Or(zeros(a)-zeros(b), rank(a)-rank(b)) })
}

// isRunOf reports whether a run is of a cell, or of a rule under any of its models.
func isRunOf(o *pb.Observation, cell *pb.SimulatedCell) bool {
	return maps.Equal(cell.GetParameters(), o.GetParameters()) && maps.Equal(cell.GetLabels(), o.GetLabels()) ||
		slices.ContainsFunc(cell.GetModels(), func(model *pb.SimulatedCell) bool { return isRunOf(o, model) })
}

// agrees reports whether a control is within rounding and the known noise of the run that it repeats.
func (y *yardstick) agrees(control *pb.Control) bool {
	stored, repeated := control.GetStored(), control.GetRepeated()
	shortness := 1.0 // the mean of fewer futures is noisier
	if n := stored.GetIterations(); n > 0 && n < y.full {
		shortness = math.Sqrt(float64(y.full) / float64(n))
	}
	return !isFailure(repeated) && !slices.ContainsFunc(y.metrics, func(name string) bool {
		was, is := stored.GetMetrics()[name], repeated.GetMetrics()[name]
		errorThen := cmp.Or(stored.GetStandardErrors()[name], shortness*y.noise[name])
		errorNow := cmp.Or(repeated.GetStandardErrors()[name], errorThen)
		return !agree(was, is) && math.Abs(was-is) > noiseLimit*math.Hypot(errorThen, errorNow)
	})
}

// searchedMetrics returns the metrics of the objective, the constraints and the trade-off.
func (s *settings) searchedMetrics() []string {
	names := []string{s.study.GetObjective().GetMetric()}
	for _, c := range s.study.GetConstraints() {
		if !slices.Contains(names, c.GetMetric()) {
			names = append(names, c.GetMetric())
		}
	}
	if t := s.study.GetTradeOff(); t != nil && !slices.Contains(names, t.GetMetric()) {
		names = append(names, t.GetMetric())
	}
	return names
}

func (s *settings) cellText(o *pb.Observation) string {
	var pairs []string
	for _, name := range s.names {
		if value, ok := o.GetParameters()[name]; ok {
			pairs = append(pairs, name+" = "+number.Unrounded(value))
		} else if label, ok := o.GetLabels()[name]; ok {
			pairs = append(pairs, name+" = "+quote(label))
		}
	}
	return strings.Join(pairs, ", ")
}

// contrast sets a control beside the run that it repeats, as part of a sentence.
func (s *settings) contrast(control *pb.Control) string {
	cell := s.cellText(control.GetStored())
	if isFailure(control.GetRepeated()) {
		return "the simulator now fails at " + cell + ", where it worked before"
	}
	var changes []string
	for _, name := range s.searchedMetrics() {
		if was, is := control.GetStored().GetMetrics()[name], control.GetRepeated().GetMetrics()[name]; !agree(was, is) {
			changes = append(changes, fmt.Sprintf("%s was %.10g and is now %.10g", name, was, is))
		}
	}
	return "at " + cell + ", " + strings.Join(changes, "; ")
}

// agree reports whether two values are equal but for rounding.
func agree(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(math.Abs(a), math.Abs(b)) }
