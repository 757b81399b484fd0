package formula

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// summaries take values of which there is at least one and none is missing. They write only to work, which is at least
// as long, and may be the values themselves.
var summaries = map[string]func(values, work []float64, probability float64) float64{
	"median": quantile, "quantile": quantile, "sd": deviation,
	"mean": func(v, _ []float64, _ float64) float64 { return mean(v) },
	"sum":  func(v, _ []float64, _ float64) float64 { return sum(v) },
	"min":  func(v, _ []float64, _ float64) float64 { return floats.Min(v) },
	"max":  func(v, _ []float64, _ float64) float64 { return floats.Max(v) },
}

func mean(values []float64) float64 { return sum(values) / float64(len(values)) }

// sum adds in a fixed order, whatever the alignment of the values in memory.
func sum(values []float64) float64 {
	var a, b, c, d float64
	for ; len(values) >= 4; values = values[4:] {
		a, b, c, d = a+values[0], b+values[1], c+values[2], d+values[3]
	}
	for _, v := range values {
		a += v
	}
	return a + b + (c + d)
}

func stridedSum(values []float64, stride int) (total float64) {
	for i := 0; i < len(values); i += stride {
		total += values[i]
	}
	return total
}

// quantile is type 7 of Hyndman and Fan (1996), R's default.
func quantile(values, work []float64, probability float64) float64 {
	whole, part := math.Modf(probability * float64(len(values)-1))
	values, k := shortlist(values, work, int(whole))
	end := selectNth(values, k)
	if part == 0 {
		return values[k]
	}
	next := floats.Min(values[k+1 : min(end+1, len(values))])
	if next == values[k] {
		return next
	}
	return (1-part)*values[k] + part*next
}

// shortlist puts in work some of the values, among them those of ranks k and k+1, and returns the new rank of the first.
// Of many values it keeps only those between two of a sample (Floyd and Rivest 1975).
func shortlist(values, work []float64, k int) ([]float64, int) {
	const size, margin, stride = 256, 20, 7919
	if n := len(values); n >= 8*size && &values[0] != &work[0] {
		sample, at := work[:size], k*size/n
		for i := range sample {
			sample[i] = values[i*stride%n]
		}
		lo, hi, under, kept := math.Inf(-1), math.Inf(1), 0, 0
		if at >= margin {
			selectNth(sample, at-margin)
			lo = sample[at-margin]
		}
		if at+margin < size {
			selectNth(sample, at+margin)
			hi = sample[at+margin]
		}
		for _, v := range values {
			work[kept] = v
			low := count(v < lo)
			under, kept = under+low, kept+count(v <= hi)-low
		}
		if under <= k && k+1 < under+kept {
			return work[:kept], k - under
		}
	}
	return work[:copy(work, values)], k
}

// selectNth puts the value of rank k at index k, with no smaller one after it. The next rank is then at an index
// from k+1 to end. It is quickselect with a partition that does not branch on the values.
func selectNth(values []float64, k int) (end int) {
	lo, hi, state := 0, len(values), uint64(1)
	some := func() int { // at random, or sorted values would take quadratic time
		state = state*6364136223846793005 + 1442695040888963407
		return lo + int((state>>32)*uint64(hi-lo)>>32)
	}
	for hi-lo > 1 {
		a, b, c := some(), some(), some()
		if (values[a] < values[b]) != (values[a] < values[c]) {
			b = a
		} else if (values[c] < values[a]) != (values[c] < values[b]) {
			b = c
		}
		pivot := values[b]
		values[b] = values[hi-1]
		split := lo + partition(values[lo:hi-1], pivot)
		values[hi-1], values[split] = values[split], pivot
		switch {
		case k < split:
			hi = split
		case split == lo: // The pivot is the least, and may be tied with many.
			if lo += 1 + partition(values[lo+1:hi], math.Nextafter(pivot, math.Inf(1))); k < lo || math.IsInf(pivot, 1) {
				return hi
			}
		case k == split:
			return hi
		default:
			lo = split + 1
		}
	}
	return hi
}

// partition moves the values under the pivot to the front, and returns their number.
func partition(values []float64, pivot float64) (n int) {
	for i, v := range values {
		values[i] = values[n]
		values[n] = v
		n += count(v < pivot)
	}
	return n
}

func deviation(values, work []float64, _ float64) float64 {
	centre := mean(values)
	for i, v := range values {
		work[i] = (v - centre) * (v - centre)
	}
	return math.Sqrt(sum(work[:len(values)]) / float64(len(values)-1))
}
