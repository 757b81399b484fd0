package provenance

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// noiseLimit is how many standard deviations of their difference two runs of one simulator may lie
// apart. Chance passes it once in 16,000 if the noise is known, which leaves room for a level that
// is only estimated.
const noiseLimit = 4

// A Tolerance says how far a control may lie from the run that it repeats, and which run is worth repeating.
type Tolerance struct {
	Metrics []string           // those that the search uses; others, such as a run's time, may vary
	Noise   map[string]float64 // the standard deviation of one full run
	Full    int32              // its iterations
	Result  *pb.Result
	// NeverWorked has the labels, variants and models whose every run failed, and SetAside the failed cells.
	NeverWorked []*pb.Point
	SetAside    map[study.CellKey]bool
	// WithGaps has the ids of the blocks that have missing values.
	WithGaps map[string]bool
	// NoiseKnown is false while noise that nobody has declared could have gone unseen.
	NoiseKnown bool
}

// agrees reports whether a control is within rounding and the known noise of the run that it repeats.
// If that was told, the other told runs show how it was rounded.
func (t *Tolerance) agrees(s *study.Settings, control *pb.Control, told []*pb.Observation) bool {
	stored, repeated := control.GetStored(), control.GetRepeated()
	shortness := 1.0 // the mean of fewer futures is noisier
	if n := stored.GetIterations(); n > 0 && n < t.Full {
		shortness = math.Sqrt(float64(t.Full) / float64(n))
	}
	return !study.IsFailure(repeated) && !slices.ContainsFunc(t.Metrics, func(name string) bool {
		was, is := stored.GetMetrics()[name], repeated.GetMetrics()[name]
		if isTold(stored) && math.Abs(was-is) <= rounding(told, name, was) && study.BreaksAlike(study.CoreProblem(s.Study).Constraints, name, was, is) {
			return false
		}
		errorThen := cmp.Or(stored.GetStandardErrors()[name], shortness*t.Noise[name])
		errorNow := cmp.Or(repeated.GetStandardErrors()[name], errorThen)
		return !core.Agree(was, is) && math.Abs(was-is) > noiseLimit*math.Hypot(errorThen, errorNow)
	})
}

// rounding returns how far a value of a table's column may be from what it stands for: half of its
// last digit. Zeros at its end count as digits, unless the column's other values have as few.
func rounding(rows []*pb.Observation, metric string, value float64) float64 {
	// places returns the powers of ten of a number's first and last digit.
	places := func(v float64) (first, last int) {
		digits, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', -1, 64), "e")
		first, _ = strconv.Atoi(power)
		return first, first - max(len(digits)-2, 0)
	}
	longest := 2 // Nobody rounds a result to one digit, or a probability to one decimal.
	for _, o := range rows {
		first, last := places(o.GetMetrics()[metric])
		longest = max(longest, first-last+1)
	}
	first, last := places(value)
	finest := max(min(last, 0), first-longest+1)
	if math.Abs(value) < 1 {
		finest = min(finest, -2)
	}
	return math.Pow10(finest) * 0.500001
}

// contrast sets a control beside the run that it repeats, as part of a sentence.
func contrast(s *study.Settings, control *pb.Control) string {
	cell := s.CellText(control.GetStored())
	if study.IsFailure(control.GetRepeated()) {
		return "the simulator now fails at " + cell + ", where it worked before"
	}
	var changes []string
	names := s.SearchedMetrics()
	if s.ByFuture() {
		cell += " (" + study.SpanOf(control.GetRepeated()).String() + ")"
		names = slices.Sorted(maps.Keys(control.GetStored().GetMetrics()))
	}
	for _, name := range names {
		if was, is := control.GetStored().GetMetrics()[name], control.GetRepeated().GetMetrics()[name]; !core.Agree(was, is) {
			changes = append(changes, fmt.Sprintf("%s was %.10g and is now %.10g", name, was, is))
		}
	}
	return "at " + cell + ", " + strings.Join(changes, "; ")
}
