package leadline

import (
	"context"
	"fmt"
	"maps"
	"slices"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A Series is one output of the simulator, such as the spawning biomass, for the futures of a block.
type Series struct {
	// Years are in rising order. Without them, each future has one value.
	Years []int
	// Values has a row for each future of the block, with a value for each year. NaN is a missing value.
	Values [][]float64
}

// FirstIteration returns the first future of the block that a [Simulator] is to run, counted from 1,
// and 0 unless the study has statistics. [Iterations] is the length of the block. Each block has a
// [Seed] of its own, the same in every cell, so a Simulator may go by the seed or by the numbers.
func FirstIteration(ctx context.Context) int { return int(callOf(ctx).candidate.GetFirstIteration()) }

// seriesMessages copies series, so that a Simulator may use their memory again.
func seriesMessages(series map[string]Series) ([]*leadlinev1.Series, error) {
	var messages []*leadlinev1.Series
	for _, name := range slices.Sorted(maps.Keys(series)) {
		message := &leadlinev1.Series{Name: name}
		for _, year := range series[name].Years {
			message.Years = append(message.Years, int32(year))
		}
		for i, row := range series[name].Values {
			if want := max(len(message.GetYears()), 1); len(row) != want {
				return nil, fmt.Errorf("row %d of the series %q has %d values, and not %d; a row is one future, with a value for each year", i, name, len(row), want)
			}
			message.Values = append(message.Values, row...)
		}
		messages = append(messages, message)
	}
	return messages, nil
}
