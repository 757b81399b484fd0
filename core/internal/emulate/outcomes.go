package emulate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// errorParents is the number of longer or earlier runs, the nearest ones, from whose errors a run's is predicted.
const errorParents = 3

// measureErrors gives data the values and the error covariances that the records' outcomes show, if they have any.
//
// A few dozen outcomes would give many records a singular matrix, and the emulator would take some differences for exact. So
// each record's error is regressed on those of a few neighbours, and the rest is its own (Vecchia 1988).
func (e *Emulator) measureErrors(data *gp.Data) {
	var order []int
	errors, covariances := make([][]float64, len(e.Records)), make([][]float64, len(e.Records))
	for i, r := range e.Records {
		if outcomes := r.Runs[0].Outcomes[e.Name]; outcomes != nil {
			order, errors[i] = append(order, i), list.Map(outcomes, e.Warp.Apply)
			if slices.Min(errors[i]) < slices.Max(errors[i]) {
				data.Y[i] = stat.Mean(errors[i], nil)
			}
			floats.AddConst(-data.Y[i], errors[i])
		}
	}
	if len(order) == 0 {
		return
	}
	data.Known, data.Short = make([]float64, len(e.Records)), make([]gp.Shortfall, len(e.Records))
	for i := range e.Records {
		covariances[i] = make([]float64, len(e.Records))
		data.Short[i] = gp.Shortfall{Index: i, Covariances: covariances[i]}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(e.Records[j].Short, e.Records[i].Short) })
	distances := make([]float64, len(e.Records))
	for at, i := range order {
		for _, j := range order[:at] {
			distances[j] = space.SquaredDistance(e.points[i], e.points[j])
		}
		parents := list.Head(slices.SortedStableFunc(slices.Values(order[:at]), func(j, k int) int { return cmp.Compare(distances[j], distances[k]) }), errorParents)
		slopes, own := regress(errors[i], list.Pick(errors, parents))
		for _, j := range order[:at+1] {
			for k, parent := range parents {
				covariances[i][j] += slopes[k] * covariances[parent][j]
			}
			covariances[j][i] = covariances[i][j]
		}
		covariances[i][i] += own
	}
}

// regress returns the least-squares slopes of centred values on centred terms, and the variance of a new value
// about their prediction.
func regress(values []float64, terms [][]float64) (slopes []float64, variance float64) {
	rest, slopes := slices.Clone(values), make([]float64, len(terms))
	var units, recipes [][]float64 // orthonormal combinations of the terms, by Gram and Schmidt
	for k, term := range terms {
		unit, recipe := slices.Clone(term), make([]float64, len(terms))
		recipe[k] = 1
		for j, earlier := range units {
			share := floats.Dot(unit, earlier)
			floats.AddScaled(unit, -share, earlier)
			floats.AddScaled(recipe, -share, recipes[j])
		}
		if size := math.Sqrt(floats.Dot(unit, unit)); size > Margin*max(math.Sqrt(floats.Dot(term, term)), Margin) {
			floats.Scale(1/size, unit)
			floats.Scale(1/size, recipe)
			share := floats.Dot(rest, unit)
			floats.AddScaled(rest, -share, unit)
			floats.AddScaled(slopes, share, recipe)
			units, recipes = append(units, unit), append(recipes, recipe)
		}
	}
	freedom := float64(len(values) - 1 - len(units))
	return slopes, floats.Dot(rest, rest) / freedom * (1 + float64(1+len(units))/freedom)
}
