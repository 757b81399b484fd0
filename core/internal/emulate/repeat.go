package emulate

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/leadline-opt/leadline/core/internal/list"
)

// Agree reports whether two values are equal but for rounding: they differ by a millionth at most,
// or one is the other written to four or more digits.
func Agree(a, b float64) bool {
	if math.Abs(a-b) <= Margin*max(math.Abs(a), math.Abs(b)) {
		return true
	}
	for digits := fewestDigits; digits <= fineDigits; digits++ {
		if rounded(a, digits) == b || rounded(b, digits) == a {
			return true
		}
	}
	return false
}

func rounded(v float64, digits int) float64 {
	r, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64) // at worst infinite
	return r
}

// Values returns what each run of the cell gave for a metric.
func (r *Record) Values(metric string) []float64 {
	return list.Map(r.Runs, func(run Run) float64 { return run.Metrics[metric] })
}

// Disagrees reports whether the cell's runs differ in a metric by more than rounding.
func (r *Record) Disagrees(metric string) bool {
	if len(r.Runs) < 2 {
		return false
	}
	values := r.Values(metric)
	return !Agree(slices.Min(values), slices.Max(values))
}

func disagree(records []*Record, metric string) bool {
	return slices.ContainsFunc(records, func(r *Record) bool { return r.Disagrees(metric) })
}

// withNoiseFound returns the metrics, with those made noisy that the repeats show to be. Once the
// simulator has given two answers for one cell, the burden of proof turns: a risk that was 0 twice
// is not thereby exact.
func (p *Plan) withNoiseFound(records []*Record) []Metric {
	if !p.FindNoise || !slices.ContainsFunc(p.Metrics, func(m Metric) bool { return disagree(records, m.Name) }) {
		return p.Metrics
	}
	return list.Map(p.Metrics, func(m Metric) Metric {
		if !m.Noisy && !reportsErrors(records, m.Name) {
			m.Unrepeatable = disagree(records, m.Name)
			m.Noisy = m.Unrepeatable || !repeatsExactly(records, m)
		}
		return m
	})
}

func reportsErrors(records []*Record, metric string) bool {
	return slices.ContainsFunc(records, func(r *Record) bool {
		return slices.ContainsFunc(r.Runs, func(run Run) bool { return run.StandardErrors[metric] > 0 })
	})
}

// repeatsExactly reports whether repeats that all agree are more than luck: one of a value with
// many digits, or several of any but a proportion's 0 and 1.
func repeatsExactly(records []*Record, m Metric) bool {
	repeats, flag := 0, true
	for _, r := range records {
		v := r.Means[m.Name]
		if len(r.Runs) > 1 && rounded(v, fewestDigits) != v {
			return true
		}
		if v != 0 && v != 1 {
			repeats, flag = repeats+len(r.Runs)-1, false
		}
	}
	return flag || repeats >= Replicates
}

// pool returns the mean of repeated values, weighed by their precisions, and its standard error.
// An error of 0 beside others is one that is missing, and is taken to be the largest.
// Values that scatter far more than their errors allow widen the result's (Birge 1932).
func pool(values, errors []float64) (value, standardError float64) {
	n, largest := float64(len(values)), slices.Max(errors)
	if largest == 0 {
		return mean(slices.Clone(values)), 0
	}
	errors = list.Map(errors, func(se float64) float64 { return cmp.Or(se, largest) })
	least := slices.Min(errors)
	weights := list.Map(errors, func(se float64) float64 { return (least / se) * (least / se) })
	if least == largest || equallyLong(values, errors) {
		value = mean(slices.Clone(values))
		standardError = largest * math.Sqrt(mean(list.Map(errors, func(se float64) float64 { return (se / largest) * (se / largest) }))/n)
	} else {
		lowest, terms := slices.Min(values), make([]float64, len(values))
		for i, v := range values {
			terms[i] = weights[i] * (v - lowest)
		}
		value, standardError = lowest+mean(terms)/mean(weights), least/math.Sqrt(n*mean(weights))
	}
	squares := make([]float64, len(values))
	for i, v := range values {
		squares[i] = math.Pow(min(math.Abs(v-value)/errors[i], maxNoise), 2)
	}
	if freedom, sum := n-1, n*mean(squares); freedom > 0 && sum > freedom+surprise*math.Sqrt(2*freedom) {
		standardError *= math.Sqrt(sum / freedom)
	}
	return value, standardError
}

// equallyLong reports whether the errors are those of proportions of one number of futures. They
// then differ only because the values do, and weights would favour the lucky runs.
func equallyLong(values, errors []float64) bool {
	var counts []float64
	for i, p := range values {
		if p < 0 || p > 1 {
			return false
		}
		if p > 0 && p < 1 {
			counts = append(counts, p*(1-p)/(errors[i]*errors[i]))
		}
	}
	return len(counts) > 1 && slices.Max(counts) <= sameCount*slices.Min(counts)
}
