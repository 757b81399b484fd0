package summarize

import (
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
