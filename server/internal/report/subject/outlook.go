package subject

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
)

// Quantiles are those at 5, 25, 50, 75 and 95%. They are NaN if every value is missing.
type Quantiles [5]float64

// quantilesOf leaves missing values out, and interpolates as R does by default (type 7). It reorders values.
func quantilesOf(values []float64) (q Quantiles) {
	values = slices.DeleteFunc(values, math.IsNaN)
	slices.Sort(values)
	for i, p := range []float64{0.05, 0.25, 0.5, 0.75, 0.95} {
		if q[i] = math.NaN(); len(values) > 0 {
			whole, part := math.Modf(p * float64(len(values)-1))
			if q[i] = values[int(whole)]; part > 0 && values[int(whole)+1] != q[i] {
				q[i] = (1-part)*q[i] + part*values[int(whole)+1]
			}
		}
	}
	return q
}

// Median returns the middle one.
func (q Quantiles) Median() float64 { return q[2] }

// A Fan is one series over the years.
type Fan struct {
	Quantity
	Years []int
	// Quantiles has those of each year, and Futures the first few futures.
	Quantiles []Quantiles
	Futures   [][]float64
}

// SingleFutures is how many a fan has.
const SingleFutures = 3

func fanOf(s core.Series) Fan {
	fan, width := Fan{Quantity: Quantity{Name: s.Name}, Years: s.Years}, len(s.Years)
	for year := range width {
		fan.Quantiles = append(fan.Quantiles, quantilesOf(inYear(s, year)))
	}
	fan.Futures = slices.Collect(slices.Chunk(slices.Clone(s.Values[:min(len(s.Values), SingleFutures*width)]), width))
	return fan
}

// changes reports whether some future differs from year to year. A long table repeats in every year a
// value that has none, such as a reference point.
func changes(s core.Series) bool {
	for future := range slices.Chunk(s.Values, max(len(s.Years), 1)) {
		if slices.ContainsFunc(future, func(v float64) bool { return cmp.Compare(v, future[0]) != 0 }) {
			return true
		}
	}
	return false
}

// inYear returns a copy of each future's value in the year with the given index.
func inYear(s core.Series, year int) []float64 {
	width := max(len(s.Years), 1)
	values := make([]float64, len(s.Values)/width)
	for i := range values {
		values[i] = s.Values[i*width+year]
	}
	return values
}

// A Spread is that of a series, or of a part of a formula, over the futures.
type Spread struct {
	Quantity
	Quantiles Quantiles
}

// An Outlook has the numbers of every figure for one rule under one model. It holds none of the series.
type Outlook struct {
	Case
	Fans    []Fan
	Spreads []Spread
	Events  []core.Comparison
	// Kobe is nil unless the study asks for one. NoKobe says why it cannot be drawn.
	Kobe   *Kobe
	NoKobe string
}

// Outlook summarizes the futures of a case that [Subject.Split] has given.
func (s Subject) Outlook(ctx context.Context, c Case) (Outlook, error) {
	series, err := s.Series(ctx, c.Cell)
	if err != nil {
		return Outlook{}, err
	}
	o := Outlook{Case: c, Events: s.Futures.Comparisons(c.Cell)}
	// The events that have a limit come first, and those that are only part of a formula last.
	rank := func(e core.Comparison) int {
		if !e.Probability {
			return 2
		} else if !slices.ContainsFunc(c.Goal.Limited(), func(m *Metric) bool { return m.Name == e.Statistic }) {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(o.Events, func(a, b core.Comparison) int { return rank(a) - rank(b) })
	for _, spread := range s.Futures.Spreads(c.Cell) {
		o.Spreads = append(o.Spreads, Spread{Quantity{Name: spread.Text}, quantilesOf(spread.Values)})
	}
	for _, one := range series {
		if changes(one) {
			o.Fans = append(o.Fans, fanOf(one))
		} else if q := quantilesOf(inYear(one, 0)); q[0] < q[4] && !slices.ContainsFunc(o.Spreads, func(known Spread) bool { return known.Name == one.Name }) {
			o.Spreads = append(o.Spreads, Spread{Quantity{Name: one.Name}, q})
		}
	}
	if axes := s.Study.GetKobe(); axes != nil && series != nil {
		o.Kobe, o.NoKobe = kobeOf(series, axes)
	}
	return o, nil
}
