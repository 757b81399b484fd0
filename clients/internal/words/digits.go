package words

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// The significant digits of a metric. The objective gets more, since rules are ranked by it.
const (
	metricDigits    = 3
	objectiveDigits = 4
)

// Metric writes a value of one of a study's metrics with the digits that matter. It takes more
// where fewer would put the value on or beyond a limit, or make it look like one of its rivals.
func Metric(study *leadlinev1.Study, name string, value float64, rivals ...float64) string {
	digits, limits := metricDigits, limitsOn(study, name)
	if name == study.GetObjective().GetMetric() {
		digits = objectiveDigits
	}
	for ; ; digits++ {
		shown := round(value, digits)
		crosses := func(limit float64) bool { return cmp.Compare(shown, limit) != cmp.Compare(value, limit) }
		hides := func(rival float64) bool { return rival != value && round(rival, digits) == shown }
		if shown != value && (slices.ContainsFunc(limits, crosses) || slices.ContainsFunc(rivals, hides)) {
			continue
		}
		if size := math.Abs(shown); size >= 1e15 || size < 1e-6 {
			return strconv.FormatFloat(shown+0, 'g', -1, 64) // -0 + 0 is 0.
		}
		return Decimal(shown)
	}
}

// Metrics writes a run's needed metrics as "catch=54597 risk=0.036".
func Metrics(study *leadlinev1.Study, values map[string]float64) (text string) {
	for _, name := range NeededMetrics(study) {
		text += " " + name + "=" + Metric(study, name, values[name])
	}
	return text[min(1, len(text)):]
}

func limitsOn(study *leadlinev1.Study, name string) (limits []float64) {
	if TradeOffMetric(study) == name {
		limits = slices.Clone(study.GetTradeOff().GetLimits())
	}
	for _, c := range study.GetConstraints() {
		for _, limit := range []*float64{c.Min, c.Max, c.Equals} {
			if c.GetMetric() == name && limit != nil {
				limits = append(limits, *limit)
			}
		}
	}
	return limits
}

// round keeps some significant digits, or rounds to the unit if that keeps more.
func round(x float64, digits int) float64 {
	if size := math.Abs(x); size >= math.Pow10(digits) && size < 1e15 {
		return math.RoundToEven(x) // as the report and R do
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // It reads whatever FormatFloat writes.
	return x
}
