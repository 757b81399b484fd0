package provenance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// toldRounding is the share by which rounding in a table may have moved the mean of a series.
const toldRounding = 1e-3

// grossChange is the share of that mean by which no rounding moves the mean of one future.
const grossChange = 0.05

// controlSpan returns the futures with which a stored block is compared: its candidate's, since only those
// go with that seed, or else one block's worth of them.
func (c *simulatorCheck) controlSpan(stored *pb.Observation) (study.Span, error) {
	if isTold(stored) {
		first := stored.GetFirstIteration()
		return study.SpanOf(stored).Within(study.Span{First: first, End: first + int32(c.Settings.Search.BlockSize())}), nil
	}
	candidate, err := c.Candidate(c.Study, stored.GetCandidateId())
	return study.SpanOf(candidate), err
}

// compareBlock judges a control with series, and leaves both its runs with the means of those instead.
// The same seed must give the same means. Where the futures may be others, as those of a told run or of
// a simulator that draws its own, the means may differ by chance.
func (c *simulatorCheck) compareBlock(control *pb.Control) error {
	span, err := c.controlSpan(control.GetStored())
	if err != nil {
		return err
	}
	stored, repeated := proto.CloneOf(control.GetStored()), control.GetRepeated()
	repeated.FirstIteration, repeated.Iterations = span.First, span.Len()
	if err := c.checkRun(repeated); err != nil || study.IsFailure(repeated) {
		return err
	}
	original, err := c.Observation(c.Study, stored.GetId())
	if err != nil {
		return err
	}
	was, err := c.Block(original)
	if err != nil {
		return err
	}
	is := study.Block{Span: span, Series: repeated.GetSeries()}.Cut(span.Within(was.Span))
	was = was.Cut(is.Span)

	// After keep_results, the run to compare with is an earlier control, of which only the means are left.
	earlier := stored.GetMetrics()
	stored.Metrics, repeated.Metrics, repeated.Series = map[string]float64{}, map[string]float64{}, nil
	control.Stored, control.Agrees = stored, true
	note := func(name string, then, now, allowed float64) {
		if study.Has(earlier, name) {
			then = earlier[name]
		}
		stored.Metrics[name], repeated.Metrics[name] = then, now
		control.Agrees = control.Agrees && (core.Agree(then, now) || math.Abs(then-now) <= allowed)
	}
	mayBeOthers := isTold(stored) || c.fitted.NoiseKnown && !c.Settings.Study.GetStrategy().GetRepeatable()
	for _, series := range is.Series {
		other, name := study.Find(was.Series, series.GetName()), "the mean of "+series.GetName()
		if other == nil || !c.Settings.Uses(series.GetName()) { // Others, such as a run's time, may vary.
			continue
		}
		before, after := futureMeans(other, series, int(is.Len()))
		same := !mayBeOthers || mostlyEqual(before, after)
		// Missing values are left out of the statistics, so a change in them moves a risk and no mean.
		gaps := "the number of missing values of " + series.GetName()
		if then, now := countMissing(other, series); (then+now > 0 || study.Has(earlier, gaps)) && (same || len(before) == 0 && is.Len() > 1) {
			note(gaps, then, now, 0)
		}
		if len(before) == 0 {
			continue
		}
		then, allowed := stat.Mean(before, nil), 0.0
		if mayBeOthers {
			allowed = byChance(before, after) + toldRounding*math.Abs(then)
		}
		// The t test would take a few futures that have changed for scatter.
		if same && !study.Has(earlier, name) && floats.Distance(before, after, math.Inf(1)) > grossChange*floats.Norm(before, 1)/float64(len(before)) {
			allowed = 0
		}
		note(name, then, stat.Mean(after, nil), allowed)
	}
	return nil
}

// countMissing returns how many values each of two series lacks, in the futures and years that both cover.
func countMissing(a, b *pb.Series) (inA, inB float64) {
	study.Pairs(a, b, func(_ int, _ *int32, x, y float64) bool {
		if math.IsNaN(x) {
			inA++
		}
		if math.IsNaN(y) {
			inB++
		}
		return true
	})
	return inA, inB
}

// mostlyEqual reports whether two samples are of the same futures: half of them agree to rounding, at too many
// different values for a cap or a collapse to explain it.
func mostlyEqual(a, b []float64) bool {
	const leastValues, apart = 5, 10 * toldRounding
	var equal []float64
	for i, v := range a {
		if math.Abs(v-b[i]) <= toldRounding*math.Abs(v) {
			equal = append(equal, v)
		}
	}
	slices.Sort(equal)
	values, last := 0, math.Inf(-1)
	for _, v := range equal {
		if v-last > apart*math.Abs(v) {
			values, last = values+1, v
		}
	}
	return 2*len(equal) >= len(a) && values >= leastValues
}

// futureMeans returns each future's mean in two series, over the values that both have.
func futureMeans(a, b *pb.Series, futures int) (inA, inB []float64) {
	sums := make([]struct{ a, b, n float64 }, futures)
	study.Pairs(a, b, func(future int, _ *int32, x, y float64) bool {
		if sum := &sums[future]; !math.IsNaN(x + y) {
			sum.a, sum.b, sum.n = sum.a+x, sum.b+y, sum.n+1
		}
		return true
	})
	for _, sum := range sums {
		if sum.n > 0 {
			inA, inB = append(inA, sum.a/sum.n), append(inB, sum.b/sum.n)
		}
	}
	return inA, inB
}

// byChance returns how far apart the means of two samples may lie, by a paired t test at the level of
// noiseLimit. The test holds for other futures too, and is far sharper if they are the same.
func byChance(a, b []float64) float64 {
	n := float64(len(a))
	if n < 2 {
		return 0
	}
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(distuv.UnitNormal.CDF(noiseLimit))
	return t * stat.StdDev(floats.SubTo(make([]float64, len(a)), a, b), nil) / math.Sqrt(n)
}
