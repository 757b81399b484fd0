package summarize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A regression predicts one series of a cell from its guides', value by value. Its terms are 1, each source, and
// a bend in the first source at each of some knots. A harvest control rule has a kink, and a median is moved by any misfit
// around it, however well the rest fits.
type regression struct {
	sources []source
	size    int
	// The knots are spacing apart, and lie evenly about the first source's centre.
	knots   int
	spacing float64
	// centres has the mean of the cell's own series, and then of each source.
	centres []float64
	// moments has, for each future that is learnt from, the sums of the products of the terms and the series with
	// each other: a packed lower triangle.
	moments []float64
	// explained is the share of the variance within years that the terms explain.
	explained float64
}

// byStretch has a number for each stretch between knots. A mask of maxStretch spares the check of an index.
type byStretch [maxStretch + 1]float64

const maxStretch = 15

// A source is a column of a guide.
type source struct {
	guide  *member
	column int
}

// scale sets a member's series on the scale of the regressions. The mean of its year stands in for a missing value.
func (f *filler) scale(m *member) {
	for _, c := range f.columns {
		values := slices.Clone(m.data.Series[c.name].Values)
		for i := 0; c.rooted && i < len(values); i++ {
			values[i] = math.Sqrt(math.Sqrt(values[i]))
		}
		missing := floats.HasNaN(values)
		for year := 0; year < c.width && missing; year++ {
			var total, n float64
			for i := year; i < len(values); i += c.width {
				if !math.IsNaN(values[i]) {
					total, n = total+values[i], n+1
				}
			}
			for i := year; i < len(values); i += c.width {
				if math.IsNaN(values[i]) {
					values[i] = total / max(n, 1)
				}
			}
		}
		m.scaled, m.missing = append(m.scaled, values), append(m.missing, missing)
	}
}

// rows returns where some of a cell's futures stand among all that it has.
func (c *Cell) rows(futures Ranges) (rows []int) {
	before := 0
	for _, own := range c.Ranges {
		for _, i := range futures.And(Ranges{own}).indices() {
			rows = append(rows, before+i-own.From)
		}
		before += own.To - own.From
	}
	return rows
}

// prepare does what all the fillings of a cell have in common.
func (f *filler) prepare(m *member) {
	for range f.plan.Searched {
		m.outcomes, m.checks = append(m.outcomes, make([]float64, fillings)), append(m.checks, make([]float64, fillings))
	}
	for j, c := range f.columns {
		r := &regression{size: 1}
		for _, g := range m.guides {
			r.sources = append(r.sources, source{g, j})
		}
		for k, other := range f.columns {
			if k != j && len(m.guides) > 0 && len(r.sources) < len(m.guides)+maxOthers && slices.Equal(other.years, c.years) {
				r.sources = append(r.sources, source{m.guides[0], k})
			}
		}
		if len(r.sources) > 0 {
			r.sources = r.sources[:min(len(r.sources), max(m.learnt.Count()/futuresEach-2, 1))]
			r.knots = min(m.learnt.Count()*c.width/valuesEach, maxKnots)
			r.size = 1 + len(r.sources) + r.knots
		}
		r.sum(m, j, c)
		m.regressions = append(m.regressions, r)
	}
}

func (r *regression) sum(m *member, j int, c column) {
	tables, rows := [][]float64{m.scaled[j]}, [][]int{m.rows(m.learnt)}
	for _, s := range r.sources {
		tables, rows = append(tables, s.guide.scaled[s.column]), append(rows, s.guide.rows(m.learnt))
	}
	for _, values := range tables {
		r.centres = append(r.centres, mean(values))
	}
	if r.knots > 0 {
		r.spacing = max(knotSpan*stat.StdDev(tables[1], nil)/float64(r.knots), math.SmallestNonzeroFloat32)
	}
	packed, terms, given := r.packed(), make([]float64, r.size+1), m.data.Series[c.name].Values
	r.moments = make([]float64, len(rows[0])*packed)
	for i, own := range rows[0] {
		for year := range c.width {
			if math.IsNaN(given[own*c.width+year]) {
				continue
			}
			at := func(k int) float64 { return tables[k][rows[k][i]*c.width+year] - r.centres[k] }
			for k := 1; k < len(tables); k++ {
				terms[k] = at(k)
			}
			for k := range r.knots {
				terms[len(tables)+k] = max(terms[1]-r.knot(k), 0)
			}
			terms[0], terms[r.size] = 1, at(0)
			sums := r.moments[i*packed:]
			for a, x := range terms {
				for b, y := range terms[:a+1] {
					sums[b] += x * y
				}
				sums = sums[a+1:]
			}
		}
	}
	_, r.explained = r.solve(slices.Repeat([]float64{1 / float64(len(rows[0]))}, len(rows[0])))
}

func mean(values []float64) (m float64) {
	for _, v := range values {
		m += v
	}
	return m / float64(len(values))
}

func (r *regression) knot(k int) float64 { return r.spacing * (float64(k) - float64(r.knots-1)/2) }

func (r *regression) packed() int { return (r.size + 1) * (r.size + 2) / 2 }

// solve returns the least-squares coefficients under some weights of the futures, and the share of the variance that
// they explain. A term that the earlier ones determine gets 0.
func (r *regression) solve(weights []float64) (coefficients []float64, explained float64) {
	const determined = 1e-11 // the share of a term's squares under which the rest is rounding
	factor := make([]float64, r.packed())
	for i, w := range weights {
		floats.AddScaled(factor, w, r.moments[i*len(factor):][:len(factor)])
	}
	row := func(a int) []float64 { return factor[a*(a+1)/2:][:a+1] }
	for a := r.size - r.knots; a < r.size; a++ { // A ridge keeps the line straight where values are few.
		row(a)[a] += stiffness * r.spacing * r.spacing / float64(len(weights))
	}
	for a := range r.size + 1 {
		own, squares := row(a), row(a)[a]
		for b := range own {
			for k, v := range row(b)[:b] {
				own[b] -= own[k] * v
			}
			if b < a {
				own[b] /= row(b)[b]
			}
		}
		if a == r.size {
			explained = 1 - own[a]/(squares-own[0]*own[0])
		} else if own[a] > determined*squares {
			own[a] = math.Sqrt(own[a])
		} else {
			own[a] = math.Inf(1)
		}
	}
	coefficients = row(r.size)[:r.size]
	for a := r.size - 1; a >= 0; a-- {
		coefficients[a] /= row(a)[a]
		floats.AddScaled(coefficients[:a], -coefficients[a], row(a)[:a])
	}
	return coefficients, explained
}

// predict sets dst for every future from the values of each source, and notes the stretch between knots in which each lies.
func (r *regression) predict(dst []float64, stretches []uint8, coefficients []float64, values func(source) []float64) {
	level := r.centres[0] + coefficients[0]
	if r.size == 1 {
		for i := range dst {
			dst[i], stretches[i] = level, 0
		}
		return
	}
	for k := 1; k < len(r.sources); k++ {
		level -= coefficients[k+1] * r.centres[k+1]
	}
	var levels, slopes byStretch
	levels[0], slopes[0] = level-coefficients[1]*r.centres[1], coefficients[1]
	for k, bend := range coefficients[r.size-r.knots:] {
		levels[k+1], slopes[k+1] = levels[k]-bend*(r.centres[1]+r.knot(k)), slopes[k]+bend
	}
	start, perStretch, last := r.centres[1]+r.knot(-1), 1/r.spacing, r.knots
	term := func(k int) (float64, []float64) {
		if k >= len(r.sources) {
			return 0, values(r.sources[0])
		}
		return coefficients[k+1], values(r.sources[k])
	}
	// Most regressions have up to four sources, which take one pass.
	a, as := term(1)
	b, bs := term(2)
	c, cs := term(3)
	as, bs, cs, stretches = as[:len(dst)], bs[:len(dst)], cs[:len(dst)], stretches[:len(dst)]
	for i, x := range values(r.sources[0])[:len(dst)] {
		k := min(max(int((x-start)*perStretch), 0), last) & maxStretch
		stretches[i] = uint8(k)
		dst[i] = a*as[i] + (b*bs[i] + c*cs[i]) + (levels[k] + x*slopes[k])
	}
	for k := 4; k < len(r.sources); k++ {
		floats.AddScaled(dst, coefficients[k+1], values(r.sources[k]))
	}
}
