package gp

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// ErrSingular means that the points do not determine the trend, or that a setting is not finite.
var ErrSingular = errors.New("gp: the covariance matrix cannot be factorized")

// Data are values at points, which are distinct unless the runs differ in length.
type Data struct {
	X []space.Point
	Y []float64
	// Labels has the number of coordinates of each labelled parameter. They end a point.
	Labels []int
	// Short says how far each value falls short of a full run's, or is nil.
	Short []Shortfall
	// Known is the known noise variance of each value, or nil.
	Known []float64
	// Share is the multiple of one run's unknown noise variance in each value, or nil: 1/m for
	// the mean of m runs.
	Share []float64
	// Scatter is the sum of squares of such runs about their means, which has Replicates degrees
	// of freedom.
	Scatter    float64
	Replicates int
}

// head returns the first n values, or all if there are no more.
func (d Data) head(n int) Data {
	n = min(n, len(d.Y))
	d.X, d.Y = d.X[:n], d.Y[:n]
	if d.Known != nil {
		d.Known = d.Known[:n]
	}
	if d.Share != nil {
		d.Share = d.Share[:n]
	}
	if d.Short != nil {
		d.Short = d.Short[:n]
	}
	return d
}

// Pick returns the values at some indices of data without noise.
func (d Data) Pick(indices []int) Data {
	picked := Data{X: list.Pick(d.X, indices), Y: list.Pick(d.Y, indices), Labels: d.Labels}
	if d.Short != nil {
		picked.Short = list.Pick(d.Short, indices)
	}
	if d.Known != nil {
		picked.Known = list.Pick(d.Known, indices)
	}
	return picked
}

// A Model is a Gaussian process conditioned on data.
type Model struct {
	Settings
	Trend Trend
	// Simple takes the fitted trend as known in predictions.
	Simple bool
	// Jitter is what had to be added to the diagonal, as a share of Variance.
	Jitter float64

	data     Data
	n, p     int       // the numbers of values and of trend terms
	embedded []float64 // the points, embedded
	// factor is [L 0; W' G], where L L' = R is the correlation matrix of the data, L W = F holds
	// the trend's terms, and G G' = W'W. A last row holds z and q, where L z = y and G q = W'z.
	factor lanes.Triangle
	// weights holds R^-1 (y - F beta), then beta: the mean is their product with correlations
	// and terms.
	weights []float64
	squares float64 // (y - F beta)' R^-1 (y - F beta), plus the replicates' part
}

// A fitter conditions processes on one set of data, reusing its memory.
type fitter struct {
	model      Model
	columns    [][]lanes.Row // the trend's terms, then y: one lane each
	work, tile []lanes.Row
	// release lets others use those rows. The model stays valid.
	release func()
}

func newFitter(data Data, trend Trend) *fitter {
	n, terms := len(data.Y), trend.terms(nil, data.Numbers(data.X[0]))
	p, dim := len(terms), len(data.X[0])+len(data.Labels) // at least the width of an embedded point
	rows, release := lanes.Borrow(dim + n + n*(p/lanes.Width+1))
	clear(rows)
	f := &fitter{
		model: Model{Trend: trend, data: data, n: n, p: p, factor: lanes.NewTriangle(n + p + 1)},
		tile:  rows[:dim], work: rows[dim:][:n], columns: slices.Collect(slices.Chunk(rows[dim+n:], n)), release: release,
	}
	for i, x := range data.X {
		terms = append(trend.terms(terms[:0], data.Numbers(x)), data.Y[i])
		for c, v := range terms {
			f.columns[c/lanes.Width][i][c%lanes.Width] = v
		}
	}
	return f
}

// factorize prepares f.model for its likelihoods, and reports whether that was possible.
func (f *fitter) factorize(s Settings, jitter float64) bool {
	m := &f.model
	m.Settings, m.Jitter = s, jitter
	m.embedded, f.tile = s.embed(m.embedded[:0], m.data.X), f.tile[:s.width()]
	ok := m.factor.Cholesky(f.work, minPivot, func(rows []lanes.Row, first int) {
		transpose(f.tile, m.embedded[first*len(f.tile):])
		s.correlate(rows, m.embedded, f.tile)
		m.addSamplingError(rows, f.tile, first)
		for i := first; i < len(rows); i++ {
			rows[i][i-first] += jitter + m.noise(i)
		}
	})
	if !ok {
		return false
	}
	for c := range m.p + 1 {
		if c%lanes.Width == 0 {
			copy(f.work, f.columns[c/lanes.Width])
			m.factor.Solve(f.work)
		}
		row := m.factor.Row(m.n + c)
		for i := range f.work {
			row[i] = f.work[i][c%lanes.Width]
		}
		for e := m.n; e <= m.n+c; e++ {
			other := m.factor.Row(e)
			row[e] = floats.Dot(row[:m.n], other[:m.n]) - floats.Dot(row[m.n:e], other[m.n:e])
			if e < m.n+c {
				row[e] /= other[e]
			}
		}
		pivot := &row[m.n+c]
		if c == m.p {
			m.squares = max(*pivot, minVariance, minPivot*floats.Dot(row[:m.n], row[:m.n]))
		} else if *pivot = math.Sqrt(*pivot); !(*pivot > 0) {
			return false
		}
	}
	if m.data.Replicates > 0 {
		m.squares += m.data.Scatter / s.Noise
	}
	return true
}

// noise returns the noise variance of value i as a share of the process variance.
func (m *Model) noise(i int) (share float64) {
	if m.data.Known != nil {
		share += m.data.Known[i] / m.Variance
	}
	if m.data.Share != nil {
		share += m.data.Share[i] * m.Noise
	}
	return share
}

// logDet returns half the log determinant of the factor's leading block of the given order,
// times its transpose, with the replicates' part.
func (m *Model) logDet(order int) float64 {
	sum, product := 0.0, 1.0
	for i := range order {
		if product *= m.factor.Row(i)[i]; product < 1e-200 || product > 1e200 {
			sum, product = sum+math.Log(product), 1
		}
	}
	if m.data.Replicates > 0 {
		sum += float64(m.data.Replicates) / 2 * math.Log(m.Noise)
	}
	return sum + math.Log(product)
}

// logLikelihood takes the first integrated trend coefficients to be integrated out under a flat
// prior, and the rest at their best values. It also returns the variance that it used.
func (m *Model) logLikelihood(integrated int) (value, variance float64) {
	freedom := float64(max(m.n+m.data.Replicates-integrated, 1))
	if variance = m.Variance; variance == 0 {
		variance = m.squares / freedom
	}
	return -freedom/2*math.Log(2*math.Pi*variance) - m.logDet(m.n+integrated) - m.squares/(2*variance), variance
}

// LogLikelihood returns the log density of the data under the model.
func (m *Model) LogLikelihood() float64 {
	value, _ := m.logLikelihood(0)
	return value
}

// Beta returns the trend's coefficients, by generalized least squares.
func (m *Model) Beta() []float64 { return m.weights[m.n:] }

func (m *Model) solveWeights() {
	m.weights = slices.Clone(m.factor.Row(m.n + m.p)[:m.n+m.p])
	m.factor.SolveTransposed(m.weights)
}

// Fit conditions a process on data, adding jitter if it must. A variance of 0 is replaced by its
// maximum-likelihood estimate.
func Fit(data Data, trend Trend, s Settings) (*Model, error) {
	f := newFitter(data, trend)
	defer f.release()
	for jitter := 0.0; !f.factorize(s, jitter); jitter = max(10*jitter, firstJitter) {
		if jitter > 1 {
			return nil, ErrSingular
		}
	}
	m := f.model
	_, m.Variance = m.logLikelihood(0)
	m.solveWeights()
	return &m, nil
}

// believe returns the model after observing its own means at some points, each with the given
// noise variance. The means stay as they are, and the variances fall as they really will.
func (m *Model) believe(points []space.Point, noise []float64, short []Shortfall) (*Model, error) {
	data := Data{X: slices.Concat(m.data.X, points), Y: slices.Concat(m.data.Y, m.project(points, meansOnly).means), Labels: m.data.Labels}
	if m.data.Short != nil {
		data.Short = make([]Shortfall, len(data.Y))
		copy(data.Short, m.data.Short)
		copy(data.Short[m.n:], short)
	}
	for i := range m.n {
		data.Known = append(data.Known, m.noise(i)*m.Variance)
	}
	data.Known = append(data.Known, noise...)
	believed, err := Fit(data, m.Trend, m.Settings)
	if err == nil {
		believed.Simple = m.Simple
	}
	return believed, err
}
