package provenance

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/study"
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
	handedOut := func(o *pb.Observation) bool { return study.HasMetrics(o) && o.GetCandidateId() != "" }
	earlier := observations[:p.GetEarlierCount()]
	if own := only(observations[len(earlier):], handedOut); len(own) > 0 {
		return own
	}
	if overruled := p.GetOverruled(); overruled != nil && slices.ContainsFunc(earlier, study.HasMetrics) {
		// The stored runs are known to be another simulator's, and only the control is this one's.
		run := proto.CloneOf(overruled.GetRepeated())
		run.Id, run.CandidateId = overruled.GetStored().GetId(), overruled.GetStored().GetCandidateId()
		return only([]*pb.Observation{run}, study.HasMetrics)
	}
	if older := only(earlier, handedOut); len(older) > 0 || !insist {
		return older
	}
	return only(observations, study.HasMetrics)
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

// A Tolerance says how far a control may lie from the run that it repeats, and which run is worth repeating.
type Tolerance struct {
	Metrics []string           // those that the search uses; others, such as a run's time, may vary
	Noise   map[string]float64 // the standard deviation of one full run
	Full    int32              // its iterations
	Leaders []*pb.SimulatedCell
	// NoiseKnown is false while noise that nobody has declared could have gone unseen.
	NoiseKnown bool
}

// mostTelling returns the run whose repeat would best show a change that matters: that of the best
// cell, unless a metric is 0 there and not elsewhere, since a risk of 0 survives most changes.
func (t *Tolerance) mostTelling(runs []*pb.Observation) *pb.Observation {
	zeros := func(o *pb.Observation) (count int) {
		for _, name := range t.Metrics {
			if o.GetMetrics()[name] == 0 {
				count++
			}
		}
		return count
	}
	rank := func(o *pb.Observation) int {
		position := slices.IndexFunc(t.Leaders, func(cell *pb.SimulatedCell) bool {
			return study.SamePoint(cell, o) || slices.ContainsFunc(cell.GetModels(), func(under *pb.SimulatedCell) bool { return study.SamePoint(under, o) })
		})
		if position < 0 {
			return len(t.Leaders)
		}
		return position
	}
	// Among equals the latest is taken, since the search closes in on the answer.
	latestFirst := slices.Clone(runs)
	slices.Reverse(latestFirst)
	return slices.MinFunc(latestFirst, func(a, b *pb.Observation) int { return cmp.Or(zeros(a)-zeros(b), rank(a)-rank(b)) })
}

// agrees reports whether a control is within rounding and the known noise of the run that it repeats.
func (t *Tolerance) agrees(control *pb.Control) bool {
	stored, repeated := control.GetStored(), control.GetRepeated()
	shortness := 1.0 // the mean of fewer futures is noisier
	if n := stored.GetIterations(); n > 0 && n < t.Full {
		shortness = math.Sqrt(float64(t.Full) / float64(n))
	}
	return !study.IsFailure(repeated) && !slices.ContainsFunc(t.Metrics, func(name string) bool {
		was, is := stored.GetMetrics()[name], repeated.GetMetrics()[name]
		errorThen := cmp.Or(stored.GetStandardErrors()[name], shortness*t.Noise[name])
		errorNow := cmp.Or(repeated.GetStandardErrors()[name], errorThen)
		return !core.Agree(was, is) && math.Abs(was-is) > noiseLimit*math.Hypot(errorThen, errorNow)
	})
}

// contrast sets a control beside the run that it repeats, as part of a sentence.
func contrast(s *study.Settings, control *pb.Control) string {
	cell := s.CellText(control.GetStored())
	if study.IsFailure(control.GetRepeated()) {
		return "the simulator now fails at " + cell + ", where it worked before"
	}
	var changes []string
	for _, name := range s.SearchedMetrics() {
		if was, is := control.GetStored().GetMetrics()[name], control.GetRepeated().GetMetrics()[name]; !core.Agree(was, is) {
			changes = append(changes, fmt.Sprintf("%s was %.10g and is now %.10g", name, was, is))
		}
	}
	return "at " + cell + ", " + strings.Join(changes, "; ")
}
