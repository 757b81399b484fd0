package subject

import (
	"fmt"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// A Kobe has the biomass and the fishing pressure of a stock, each relative to its reference point.
type Kobe struct {
	// Years are those that both have, and Biomass and Fishing their medians in each.
	Years            []int
	Biomass, Fishing []float64
	// Last has the biomass and the fishing pressure of each future in the last year, unless one is missing.
	Last [][2]float64
}

// kobeOf returns nil, and the reason, if the series do not suit.
func kobeOf(series []core.Series, axes *pb.Kobe) (*Kobe, string) {
	var sides [2][2]core.Series
	var years []int
	for i, text := range []string{axes.GetBiomass(), axes.GetFishing()} {
		ratio, _ := study.ParseRatio(text) // It was checked when the study was made.
		for j, name := range []string{ratio.Series, ratio.Reference} {
			at := slices.IndexFunc(series, func(s core.Series) bool { return s.Name == name })
			switch {
			case name == "":
				sides[i][j].Values = slices.Repeat([]float64{ratio.Number}, len(inYear(sides[i][0], 0)))
			case at < 0:
				found := seq.Each(series, func(s core.Series) Quantity { return Quantity{Name: s.Name} })
				return nil, fmt.Sprintf("There is no Kobe plot, because the results have no series “%s”. They have %s.", doc.Isolate(name), doc.List(found))
			default:
				sides[i][j] = series[at]
			}
			if own := sides[i][j].Years; years == nil && len(own) > 0 {
				years = own
			} else if len(own) > 0 {
				years = seq.Filter(years, func(year int) bool { return slices.Contains(own, year) })
			}
		}
	}
	if len(years) == 0 {
		return nil, "There is no Kobe plot, because its series have no year in common."
	}
	k := &Kobe{Years: years}
	var biomass, fishing []float64
	for _, year := range years {
		biomass, fishing = relative(sides[0], year), relative(sides[1], year)
		k.Biomass, k.Fishing = append(k.Biomass, quantilesOf(slices.Clone(biomass)).Median()), append(k.Fishing, quantilesOf(slices.Clone(fishing)).Median())
	}
	for i := range biomass {
		if !math.IsNaN(biomass[i]) && !math.IsNaN(fishing[i]) {
			k.Last = append(k.Last, [2]float64{biomass[i], fishing[i]})
		}
	}
	return k, ""
}

// relative divides one series by another in one year, future by future.
func relative(ratio [2]core.Series, year int) []float64 {
	values := inYear(ratio[0], max(slices.Index(ratio[0].Years, year), 0))
	for i, reference := range inYear(ratio[1], max(slices.Index(ratio[1].Years, year), 0)) {
		values[i] /= reference
	}
	return values
}

// Shares returns those of the futures that end in each quadrant: red, orange, yellow and green. A value of
// exactly 1 is on the bad side, as in the formula ssb > bmsy && f < fmsy.
func (k *Kobe) Shares() (shares [4]float64) {
	for _, at := range k.Last {
		quadrant := 0
		if at[0] > 1 {
			quadrant++
		}
		if at[1] < 1 {
			quadrant += 2
		}
		shares[quadrant] += 1 / float64(len(k.Last))
	}
	return shares
}
