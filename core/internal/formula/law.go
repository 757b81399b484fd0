package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// sections is the number of parts into which the futures are cut where no better method is known.
	sections = 20
	// unseen is the weight of a future in which the event holds in every year. Without it, a few short
	// spells would pass for proof that the years of a future are independent.
	unseen = 0.5
)

// A Law is a confidence distribution: for a level between 0 and 1, it returns the bound under which the
// value over endless futures lies with that confidence.
type Law func(level float64) float64

// Below returns the confidence that the value is at most a limit.
func (law Law) Below(limit float64) float64 {
	const least = 1e-9
	lo, hi := least, 1-least
	if law(hi) <= limit {
		return 1
	}
	if law(lo) > limit {
		return 0
	}
	for range 30 {
		if mid := (lo + hi) / 2; law(mid) <= limit {
			lo = mid
		} else {
			hi = mid
		}
	}
	return lo
}

// Negated returns the law of minus the value.
func (law Law) Negated() Law { return func(level float64) float64 { return -law(1 - level) } }

// Law returns the Monte Carlo error of the formula's value. Futures are independent, and the years of one are not.
func (p *Program) Law(d Data) Law {
	e := newEvaluation(d)
	defer e.release()
	if law := e.law(p.root); law != nil {
		return law
	}
	return Sectioned(d.Futures, func(from, to int) float64 { return p.Value(d.Part(from, to)) })
}

// Sectioned returns the law of any statistic of n futures, from how its values on parts of them scatter
// about that on all (sectioning: Asmussen and Glynn 2007).
func Sectioned(n int, statistic func(from, to int) float64) Law {
	whole, parts := statistic(0, n), max(min(sections, n/2), min(n, 2))
	var squares, counted float64
	for k := range parts {
		if gap := statistic(k*n/parts, (k+1)*n/parts) - whole; !math.IsNaN(gap - gap) {
			squares, counted = squares+gap*gap, counted+1
		}
	}
	return student(whole, math.Sqrt(squares/(counted-1)/counted), counted-1)
}

func student(centre, scale, freedom float64) Law {
	return func(level float64) float64 {
		switch {
		case level == 0.5:
			return centre
		case freedom < 1:
			return math.Copysign(math.Inf(1), level-0.5)
		}
		return centre + scale*distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(level)
	}
}

// pools reports whether the step, or one below it, goes over the futures.
func (s *step) pools() bool {
	return s.over.futures && s.inputs[0].futures || slices.ContainsFunc(s.inputs, (*step).pools)
}

// law returns nil unless the step is a mean or a quantile, its extreme over the years, or one of those scaled.
func (e *evaluation) law(s *step) Law {
	if !s.pools() {
		value := e.value(s).values[0]
		return func(float64) float64 { return value }
	}
	x := s.inputs[0]
	for x.op == opYears {
		x = x.inputs[0]
	}
	switch yearly := x.over.futures && !x.inputs[0].pools(); {
	case s.op == opYear:
		return e.law(x)
	case s.over.futures && !x.pools():
		return summaryLaw(s, e.value(x))
	case s.op == "mean" && x.op == "mean" && yearly:
		if m := e.value(x.inputs[0]); !slices.ContainsFunc(m.values, math.IsNaN) {
			return summaryLaw(x, m)
		}
	case (s.op == "max" || s.op == "min") && yearly:
		return e.extremeLaw(s, x)
	case len(s.inputs) == 2 && slices.Contains([]string{"+", "-", "*", "/"}, s.op):
		return e.scaledLaw(s)
	}
	return nil
}

// scaledLaw serves arithmetic with a number, as in 100 * mean(ssb < Blim) or 1 - mean(ssb > Blim).
func (e *evaluation) scaledLaw(s *step) Law {
	a, b, f := e.law(s.inputs[0]), e.law(s.inputs[1]), binary[s.op]
	if a == nil || b == nil || s.inputs[1].pools() && (s.inputs[0].pools() || s.op == "/") {
		return nil
	}
	law := func(level float64) float64 { return f(a(level), b(level)) }
	if law(0.001) > law(0.999) {
		return func(level float64) float64 { return law(1 - level) }
	}
	return law
}

// extremeLaw serves the largest or smallest of yearly values. The worst year's own bound holds on the far side. On
// the near side that year may be the worst by luck, so the level is shared among the years (Šidák 1967).
func (e *evaluation) extremeLaw(s, yearly *step) Law {
	x, extreme := e.value(yearly.inputs[0]), e.value(s).values[0]
	c := slices.Index(e.value(yearly).values, extreme)
	if c < 0 {
		return nil
	}
	column := e.blank(x.rows, 1)
	for i := range column.values {
		column.values[i] = x.values[i*x.columns+c]
	}
	own := summaryLaw(yearly, column)
	if own == nil {
		return nil
	}
	near := func(level float64) float64 { return 1 - math.Pow(1-level, 1/float64(x.columns)) }
	return func(level float64) float64 {
		switch {
		case s.op == "max" && level < 0.5:
			return own(near(level))
		case s.op == "min" && level > 0.5:
			return own(1 - near(1-level))
		}
		return own(level)
	}
}

// isShare reports whether the step's values are truths, or summaries of them that stay from 0 to 1.
func (s *step) isShare() bool {
	switch s.op {
	case "<", "<=", ">", ">=", "&&", "||", "!":
		return true
	case "mean", "median", "min", "max", opYear, opYears:
		return s.inputs[0].isShare()
	}
	return false
}

func summaryLaw(s *step, x matrix) Law {
	switch c := clustered(x); {
	case c.futures == 0:
	case s.op == "mean" && (s.isShare() || !slices.ContainsFunc(x.values, func(v float64) bool { return v*(1-v) != 0 && !math.IsNaN(v) })):
		return c.shareLaw()
	case s.op == "mean":
		return student(c.mean, math.Sqrt(c.squares*c.futures/(c.futures-1))/c.values, c.futures-1)
	case s.op == "median" || s.op == "quantile":
		return quantileLaw(x, s.number)
	}
	return nil
}

// A cluster sample has the mean of some values, and the squares of each future's summed departures from it.
type cluster struct{ futures, values, mean, squares float64 }

func clustered(x matrix) (c cluster) {
	sums, counts, work := make([]float64, x.rows), make([]float64, x.rows), make([]float64, x.columns)
	for i := range sums {
		values := present(work, x.values[i*x.columns:], 1)
		sums[i], counts[i] = sum(values), float64(len(values))
		c.futures += min(counts[i], 1)
	}
	c.values = sum(counts)
	c.mean = sum(sums) / c.values
	for i, total := range sums {
		c.squares += (total - c.mean*counts[i]) * (total - c.mean*counts[i])
	}
	return c
}

// effective returns the number of independent trials that would know a share as well.
func (c cluster) effective() float64 {
	years := c.values / c.futures
	return c.values * (c.values*c.mean*(1-c.mean) + unseen*years) / (c.squares + unseen*years*years)
}

// shareLaw is that of Clopper and Pearson for the effective number of trials (Korn and Graubard 1998).
func (c cluster) shareLaw() Law {
	n := c.effective()
	k := c.mean * n
	return func(level float64) float64 {
		switch {
		case level > 0.5 && k < n:
			return mathext.InvRegIncBeta(k+1, n-k, level)
		case level < 0.5 && k > 0:
			return mathext.InvRegIncBeta(k, n-k+1, level)
		}
		return c.mean
	}
}

// quantileLaw turns the doubt about the share of values under the quantile into one of ranks (Woodruff 1952).
func quantileLaw(x matrix, probability float64) Law {
	values := present(make([]float64, len(x.values)), x.values, 1)
	value, under := quantile(values, values, probability), matrix{x.rows, x.columns, make([]float64, len(x.values))}
	for i, v := range x.values {
		under.values[i] = truth(v <= value, v, v)
	}
	c := clustered(under)
	share := student(probability, math.Sqrt(probability*(1-probability)/c.effective()), c.futures-1)
	return func(level float64) float64 {
		if p := share(level); !math.IsNaN(p) {
			return quantile(values, values, min(max(p, 0), 1))
		}
		return value
	}
}
