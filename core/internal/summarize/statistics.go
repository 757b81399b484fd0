package summarize

import (
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/formula"
)

// A Sample is some futures of one cell, on which the statistics can be evaluated.
type Sample struct {
	programs map[string]*formula.Program
	data     formula.Data
}

// Sample returns some of the futures that a cell has, of which there is at least one.
func (s *Summary) Sample(c *Cell, futures Ranges) Sample {
	return Sample{s.programs, s.data(c, futures, s.layout)}
}

// Values returns each statistic that is a finite number.
func (x Sample) Values() map[string]float64 {
	values := map[string]float64{}
	for name, p := range x.programs {
		if v := p.Value(x.data); fault.Usable(v) {
			values[name] = v
		}
	}
	return values
}

// ValueOn returns a statistic over the sample's futures from one index up to another.
func (x Sample) ValueOn(name string, from, to int) float64 {
	return x.programs[name].Value(x.data.Part(from, to))
}

// Law returns the Monte Carlo error of a statistic.
func (x Sample) Law(name string) formula.Law { return x.programs[name].Law(x.data) }

// Comparisons returns those that a statistic makes future by future.
func (x Sample) Comparisons(name string) []formula.Comparison {
	return x.programs[name].Comparisons(x.data)
}

// Unbound turns an estimate of the bound that stands for a statistic into one of the statistic itself, by how the
// two go together in the cells that have been run. Any other estimate stays as it is.
func (s *Summary) Unbound(name string, e emulate.Estimate) emulate.Estimate {
	bounds, values := s.bounds[name][0], s.bounds[name][1]
	if len(bounds) == 0 {
		return e
	}
	at := func(bound float64) float64 {
		switch i, _ := slices.BinarySearch(bounds, bound); {
		case i == len(bounds):
			return bound + values[i-1] - bounds[i-1]
		case i > 0:
			return values[i-1] + (values[i]-values[i-1])*(bound-bounds[i-1])/(bounds[i]-bounds[i-1])
		case values[0] >= 0:
			return max(bound+values[0]-bounds[0], 0)
		}
		return bound + values[0] - bounds[0]
	}
	return emulate.Estimate{Median: at(e.Median), Lower: at(e.Lower), Upper: at(e.Upper)}
}
