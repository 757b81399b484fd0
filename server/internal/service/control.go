package service

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// noiseLimit is how many standard deviations of their difference two runs of one simulator may lie
// apart. Chance passes it once in 16,000 if the noise is known, which leaves room for a level that
// is only estimated.
const noiseLimit = 4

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
			noiseKnown: v.settings.study.GetStrategy().GetRepeatable() || hasReplicates(f.observed),
		}
		for _, emulator := range diagnostics.Emulators {
			y.noise[emulator.Metric] = emulator.NoiseSD
			y.noiseKnown = y.noiseKnown || emulator.NoiseSD > 0
		}
		return nil
	})
	return y, err
}

func hasReplicates(runs []Run) bool {
	distinct := map[runKey]bool{}
	for _, r := range runs {
		distinct[runKeyOf(r.site())] = true
	}
	return len(distinct) < len(runs)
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
		place := slices.IndexFunc(y.leaders, func(cell *pb.SimulatedCell) bool {
			return samePoint(cell, o) || slices.ContainsFunc(cell.GetModels(), func(under *pb.SimulatedCell) bool { return samePoint(under, o) })
		})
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
		return !core.Agree(was, is) && math.Abs(was-is) > noiseLimit*math.Hypot(errorThen, errorNow)
	})
}

// contrast sets a control beside the run that it repeats, as part of a sentence.
func (s *settings) contrast(control *pb.Control) string {
	cell := s.cellText(control.GetStored())
	if isFailure(control.GetRepeated()) {
		return "the simulator now fails at " + cell + ", where it worked before"
	}
	var changes []string
	for _, name := range s.searchedMetrics() {
		if was, is := control.GetStored().GetMetrics()[name], control.GetRepeated().GetMetrics()[name]; !core.Agree(was, is) {
			changes = append(changes, fmt.Sprintf("%s was %.10g and is now %.10g", name, was, is))
		}
	}
	return "at " + cell + ", " + strings.Join(changes, "; ")
}
