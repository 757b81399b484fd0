package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A localScale lets the variance differ from place to place. A stationary process is too sure beside
// a cliff or a second peak, and too unsure where the surface is tame. So its deviation at a point
// is multiplied by how surprising the nearby observations were when they were left out, and by a factor
// for the gap to the nearest one.
type localScale struct {
	model *Model
	// squares has the squared standardized leave-one-out errors, scaled to a mean of 1.
	squares []float64
	// numbers has the data's points, then the visited ones, without their labels. Each has so many axes.
	numbers []float64
	axes    int
	rough   bool // as in Prior
}

// newLocalScale returns nil, which changes nothing, if there are too few values to leave one out.
func newLocalScale(x *Mixture, rough bool) *localScale {
	m := x.Members[0]
	if m.n < m.p+2 {
		return nil
	}
	s, forecast := &localScale{model: m, rough: rough, squares: make([]float64, m.n), axes: len(m.data.Numbers(m.data.X[0]))}, x.LeaveOneOut()
	for i, y := range m.data.Y {
		z := (y - forecast.At(i).Mean()) / forecast.At(i).SD()
		s.squares[i], s.numbers = z*z+1e-12, append(s.numbers, m.data.Numbers(m.data.X[i])...)
	}
	floats.Scale(float64(m.n)/floats.Sum(s.squares), s.squares)
	return s
}

// factors returns each point's multiplier. The errors are weighted by the inverse fourth power of
// their distance, and their mean counts for as many observations as those weights amount to.
func (s *localScale) factors(points []space.Point) []float64 { return s.weigh(points, false) }

// weigh is factors. With leaveOut the points are the data's, and none counts its own error.
func (s *localScale) weigh(points []space.Point, leaveOut bool) []float64 {
	factors := slices.Repeat([]float64{1}, len(points))
	if s == nil {
		return factors
	}
	m := s.model
	rows, release := lanes.Borrow(m.n)
	defer release()
	embedded, tile := m.embed(nil, points), make([]lanes.Row, m.width())
	ones := slices.Repeat([]float64{1}, m.n)
	for first := 0; first < len(points); first += lanes.Width {
		gaps := s.gaps(points, first, leaveOut)
		transpose(tile, embedded[first*len(tile):])
		m.distances(rows, m.embedded, tile, lanes.SquaredEuclidean)
		for i := range rows {
			for l, d := range &rows[i] {
				rows[i][l] = 1 / (d*d + 1e-24)
			}
		}
		for i := first; leaveOut && i < min(first+lanes.Width, m.n); i++ {
			rows[i][i-first] = 0
		}
		var total, errors, squared lanes.Row
		lanes.Combine(&total, ones, rows)
		lanes.Combine(&errors, s.squares, rows)
		lanes.SumSquares(&squared, rows)
		for l := range min(lanes.Width, len(points)-first) {
			count := total[l] * total[l] / squared[l]
			factors[first+l] = s.byGap(points[first+l], gaps[l]) * math.Sqrt((stationarity+count*errors[l]/total[l])/(stationarity+count))
		}
	}
	return factors
}

// Visit notes points that were run but are not among the data, so that they leave no gap. Call it before
// the mixture is shared.
func (x *Mixture) Visit(points []space.Point) {
	if s := x.local; s != nil {
		for _, point := range points {
			s.numbers = append(s.numbers, point[:s.axes]...)
		}
	}
}

// gaps returns the squared distance to the nearest observation of the tile of points that starts at first.
func (s *localScale) gaps(points []space.Point, first int, leaveOut bool) (least lanes.Row) {
	if s.axes == 0 {
		return least
	}
	rows, release := lanes.Borrow(len(s.numbers) / s.axes)
	defer release()
	tile := make([]lanes.Row, s.axes)
	for l, point := range points[first:min(first+lanes.Width, len(points))] {
		for d := range tile {
			tile[d][l] = point[d]
		}
		least[l] = math.Inf(1)
	}
	lanes.Distances(rows, s.numbers, tile, lanes.SquaredEuclidean)
	for i := range rows {
		for l, d := range &rows[i] {
			if d < least[l] && (!leaveOut || i != first+l) {
				least[l] = d
			}
		}
	}
	return least
}

// byGap rises smoothly from the narrowing, as the squared gap about a point grows.
func (s *localScale) byGap(point space.Point, squared float64) float64 {
	switch {
	case s.rough && s.axes <= fewAxes:
		return roughNarrowing
	case s.rough:
		return 1
	}
	far, corner := widening, 0.0
	if s.model.data.Labels != nil {
		far = labelWidening
	}
	if s.axes > fewAxes {
		far, corner = 1, math.Ldexp(cornerWidening, min(cornerAxes-s.axes, 0))*min(squared/(halfGap*halfGap), 1)
		for _, x := range point[:s.axes] {
			corner *= min((2*x-1)*(2*x-1), 1)
		}
	}
	u := squared / (halfGap * halfGap * float64(max(s.axes, 1)) / 2)
	return far - (far-narrowing)/(1+u*u) + corner
}
