package summarize

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/formula"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/random"
)

// A workspace holds one filling at a time.
type workspace struct {
	// slots has the filled columns of each partial guide on the regression's scale, and last those of any other cell.
	slots           [][][]float64
	data            formula.Data
	residuals, kept []float64
	stretches       []uint8
	rng             *rand.Rand
}

func (f *filler) newWorkspace(slots int) *workspace {
	blank := func(c column) []float64 { return make([]float64, f.plan.Full*c.width) }
	w := &workspace{data: formula.Data{Futures: f.plan.Full, Series: map[string]formula.Table{}}}
	for range slots + 1 {
		w.slots = append(w.slots, list.Map(f.columns, blank))
	}
	for _, c := range f.columns {
		w.data.Series[c.name] = formula.Table{Years: c.years, Values: blank(c)}
		w.stretches = make([]uint8, max(len(w.stretches), f.plan.Full*c.width))
	}
	return w
}

// A resample is a Bayesian bootstrap of some futures (Rubin 1981). Every future of a full run takes its residuals from
// one of them, blended with those of another, since a few futures show too little of the tails (Silverman 1986).
type resample struct {
	futures       []int
	weights       []float64
	donors, other []int
	// keep and blend are the shares of the two, whose squares sum to 1. The latter has either sign.
	keep  float64
	blend []float64
}

// luck has the random numbers of each future. All cells share them, so that their errors stay as correlated as they are.
type luck struct{ weight, donor, other, sign float64 }

func newResample(futures Ranges, lucks []luck) *resample {
	r := &resample{futures: futures.indices()}
	r.weights = list.Map(r.futures, func(i int) float64 { return lucks[i].weight })
	reach := floats.CumSum(make([]float64, len(r.weights)), r.weights)
	total := reach[len(reach)-1]
	floats.Scale(1/total, r.weights)
	pick := func(u float64) int { return min(sort.SearchFloat64s(reach, u*total), len(reach)-1) }
	bandwidth := math.Pow(float64(len(reach)), -0.2)
	r.keep = math.Sqrt(1 - bandwidth*bandwidth)
	r.donors, r.other = list.Map(lucks, func(l luck) int { return pick(l.donor) }), list.Map(lucks, func(l luck) int { return pick(l.other) })
	r.blend = list.Map(lucks, func(l luck) float64 { return math.Copysign(bandwidth, l.sign) })
	return r
}

// fill makes filling k of every partial cell.
func (f *filler) fill(w *workspace, k int) {
	rng, lucks := f.plan.Random.For(random.Filling, k), make([]luck, f.plan.Full)
	for i := range lucks {
		lucks[i] = luck{rng.ExpFloat64(), rng.Float64(), rng.Float64(), rng.Float64() - 0.5}
	}
	w.rng = rng
	resamples := map[string]*resample{}
	for _, m := range f.partial {
		key := fmt.Sprint(m.learnt)
		if resamples[key] == nil {
			resamples[key] = newResample(m.learnt, lucks)
		}
		scaled := w.slots[(m.slot+len(w.slots))%len(w.slots)]
		for j, c := range f.columns {
			w.draw(scaled[j], m, j, c, resamples[key])
		}
		w.data.Parameters = m.data.Parameters
		first := w.data.Part(m.Ranges[0].From, m.Ranges[0].To)
		for i, s := range f.plan.Searched {
			m.checks[i][k] = f.programs[s.Name].Value(first)
		}
		for j, c := range f.columns {
			m.overlay(scaled[j], m.scaled[j], c.width)
			m.overlay(w.data.Series[c.name].Values, m.data.Series[c.name].Values, c.width)
		}
		for i, s := range f.plan.Searched {
			value := f.programs[s.Name].Value(w.data)
			if m.outcomes[i][k] = f.bound(s, value, w.data); k == 0 && fault.Usable(m.outcomes[i][k]) {
				m.bounds[s.Name] = [2]float64{m.outcomes[i][k], value}
			}
		}
	}
}

// overlay puts the values of the futures that a cell has in their places among all.
func (c *Cell) overlay(all, own []float64, width int) {
	for _, r := range c.Ranges {
		own = own[copy(all[r.From*width:r.To*width], own):]
	}
}

// draw makes up column j of a cell for every future: in scaled on the regression's scale, and in the workspace's data.
func (w *workspace) draw(scaled []float64, m *member, j int, c column, from *resample) {
	r, width := m.regressions[j], c.width
	coefficients, _ := r.solve(from.weights)
	r.predict(scaled, w.stretches, coefficients, func(s source) []float64 {
		if s.guide.slot < 0 {
			return s.guide.scaled[s.column]
		}
		return w.slots[s.guide.slot][s.column]
	})
	rows := m.rows(m.learnt)
	w.residuals = w.residuals[:0]
	for i, future := range from.futures {
		for year, v := range m.scaled[j][rows[i]*width:][:width] {
			w.residuals = append(w.residuals, v-scaled[future*width+year])
		}
	}
	var shape shape
	shape.scales = w.standardize(from, width, r.knots)
	for k := 0; k <= r.knots && r.knots > 0; k++ {
		shape.misfits[k] = misfit * shape.scales[k] * w.rng.NormFloat64()
	}
	kept, other := w.split(from, width)
	values, given := w.data.Series[c.name].Values, m.data.Series[c.name].Values
	for i, donor := range from.donors {
		shape.finish(values[i*width:][:width], scaled[i*width:], w.stretches[i*width:], kept[donor*width:], other[from.other[i]*width:], from.blend[i])
	}
	if !c.rooted {
		copy(values, scaled)
	}
	if m.missing[j] { // A future lacks the years that its donor does.
		for i := range values {
			values[i] += 0 * given[rows[from.donors[i/width]]*width+i%width]
		}
	}
}

// standardize divides the residuals by their deviation in each stretch, and returns those. A stretch borrows from
// its neighbours, and from the whole as much as one value counts.
func (w *workspace) standardize(from *resample, width, knots int) (scales byStretch) {
	var squares, counts byStretch
	for i, future := range from.futures {
		for year, k := range w.stretches[future*width:][:width] {
			squares[k], counts[k] = squares[k]+w.residuals[i*width+year]*w.residuals[i*width+year], counts[k]+1
		}
	}
	whole := floats.Sum(squares[:]) / float64(len(w.residuals))
	for k := range knots + 1 {
		before, after := max(k-1, 0), min(k+1, knots)
		variance := (whole + squares[k] + neighbourly*(squares[before]+squares[after])) / (1 + counts[k] + neighbourly*(counts[before]+counts[after]))
		scales[k] = max(math.Sqrt(variance), math.SmallestNonzeroFloat32)
	}
	for i, future := range from.futures {
		for year, k := range w.stretches[future*width:][:width] {
			w.residuals[i*width+year] /= scales[k]
		}
	}
	return scales
}

// split returns what each future gives as a donor, and its departure from the mean of each year, which it gives as the other.
func (w *workspace) split(from *resample, width int) (kept, other []float64) {
	centre := make([]float64, width)
	for i, weight := range from.weights {
		for year, v := range w.residuals[i*width:][:width] {
			centre[year] += weight * v
		}
	}
	other, w.kept = w.residuals, w.kept[:0]
	for i := range from.futures {
		for year, mean := range centre {
			other[i*width+year] -= mean
			w.kept = append(w.kept, mean+from.keep*other[i*width+year])
		}
	}
	return w.kept, other
}

// A shape has, for each stretch, the deviation of the residuals and a draw of how far the regression is off there.
type shape struct{ scales, misfits byStretch }

// finish adds residuals to the scaled values of one future, and sets values to their fourth powers.
func (s *shape) finish(values, scaled []float64, stretches []uint8, kept, other []float64, blend float64) {
	scaled, stretches, kept, other = scaled[:len(values)], stretches[:len(values)], kept[:len(values)], other[:len(values)]
	for i, k := range stretches {
		v := scaled[i] + s.misfits[k&maxStretch] + s.scales[k&maxStretch]*(kept[i]+blend*other[i])
		if scaled[i] = v; v < 0 {
			v = 0
		}
		values[i] = v * v * (v * v)
	}
}
