package summarize

import (
	"fmt"
	"math"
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
	slots     [][][]float64
	data      formula.Data
	residuals []float64
}

func (f *filler) newWorkspace(slots int) *workspace {
	blank := func(c column) []float64 { return make([]float64, f.plan.Full*c.width) }
	w := &workspace{data: formula.Data{Futures: f.plan.Full, Series: map[string]formula.Table{}}}
	for range slots + 1 {
		w.slots = append(w.slots, list.Map(f.columns, blank))
	}
	for _, c := range f.columns {
		w.data.Series[c.name] = formula.Table{Years: c.years, Values: blank(c)}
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
	coefficients, _ := m.regressions[j].solve(from.weights)
	m.regressions[j].predict(scaled, coefficients, func(s source) []float64 {
		if s.guide.slot < 0 {
			return s.guide.scaled[s.column]
		}
		return w.slots[s.guide.slot][s.column]
	})
	rows, width := m.rows(m.learnt), c.width
	centre := make([]float64, width)
	w.residuals = w.residuals[:0]
	for i, future := range from.futures {
		for year, v := range m.scaled[j][rows[i]*width:][:width] {
			residual := v - scaled[future*width+year]
			w.residuals = append(w.residuals, residual)
			centre[year] += from.weights[i] * residual
		}
	}
	for i := range from.futures {
		floats.Sub(w.residuals[i*width:][:width], centre)
	}
	values, given, keep := w.data.Series[c.name].Values, m.data.Series[c.name].Values, from.keep
	for i, donor := range from.donors {
		row, a, b, blend := scaled[i*width:][:len(centre)], w.residuals[donor*width:][:len(centre)], w.residuals[from.other[i]*width:][:len(centre)], from.blend[i]
		for year, shift := range centre {
			row[year] += shift + keep*a[year] + blend*b[year]
		}
	}
	if copy(values, scaled); c.rooted {
		for i, v := range values {
			v = (v + math.Abs(v)) / 2
			values[i] = v * v * (v * v)
		}
	}
	if floats.HasNaN(given) { // A future lacks the years that its donor does.
		for i := range values {
			values[i] += 0 * given[rows[from.donors[i/width]]*width+i%width]
		}
	}
}
