package replay

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	"github.com/leadline-opt/leadline/core"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// NewByFuture is [New] for a study with statistics, whose rows are stretches of futures. Every cell
// must have the same futures, from 1 on; they are the study's full run. The true best is that of
// the statistics over all of them.
func NewByFuture(study *leadlinev1.Study, rows []table.Row) (*Table, error) {
	var stretches []*leadlinev1.Observation
	full := int32(0)
	for _, row := range rows {
		o := row.Observation
		if stretches = append(stretches, o); o.GetFailure() == "" {
			full = max(full, o.GetFirstIteration()+o.GetIterations()-1)
		}
	}
	var cells []table.Row
	series := map[string][]core.Series{}
	for _, own := range groups(stretches, words.ParameterNames(study)) {
		cell := &leadlinev1.Observation{Parameters: own[0].GetParameters(), Labels: own[0].GetLabels()}
		for _, o := range own {
			cell.Failure = cmp.Or(cell.GetFailure(), o.GetFailure())
		}
		if cells = append(cells, table.Row{Observation: cell}); cell.GetFailure() != "" {
			continue
		}
		joined, err := join(own, full)
		if err == nil {
			err = evaluate(study, cell, joined)
		}
		if err != nil {
			return nil, fmt.Errorf("the cell %s: %w", words.Cell(study, cell), err)
		}
		series[key(cell, words.ParameterNames(study))] = joined
	}
	study = proto.CloneOf(study)
	study.Iterations = &leadlinev1.Iterations{Full: full, Block: study.GetIterations().GetBlock()}
	t := New(study, cells)
	t.series = series
	return t, nil
}

// join puts the stretches of one cell together.
func join(stretches []*leadlinev1.Observation, full int32) ([]core.Series, error) {
	slices.SortFunc(stretches, func(a, b *leadlinev1.Observation) int {
		return cmp.Compare(a.GetFirstIteration(), b.GetFirstIteration())
	})
	var futures []int32
	for _, o := range stretches {
		for i := range o.GetIterations() {
			futures = append(futures, o.GetFirstIteration()+i)
		}
	}
	if len(futures) != int(full) || len(slices.Compact(slices.Clone(futures))) != int(full) {
		return nil, fmt.Errorf("it has the futures %s, but a replay needs each of 1 to %d once in every cell; choose those that all have, as with --where 'iter<=100'",
			words.Ranges(futures), full)
	}
	var joined []core.Series
	for _, first := range stretches[0].GetSeries() {
		whole := core.Series{Name: first.GetName(), Values: first.GetValues()}
		for _, year := range first.GetYears() {
			whole.Years = append(whole.Years, int(year))
		}
		for _, o := range stretches[1:] {
			for _, s := range o.GetSeries() {
				if s.GetName() == first.GetName() && slices.Equal(s.GetYears(), first.GetYears()) {
					whole.Values = append(slices.Clip(whole.Values), s.GetValues()...)
				}
			}
		}
		if len(whole.Values) == int(full)*max(len(whole.Years), 1) { // A formula that needs it says so.
			joined = append(joined, whole)
		}
	}
	return joined, nil
}

// evaluate gives a cell its statistics over all futures, or a failure if a needed one has no value.
func evaluate(study *leadlinev1.Study, cell *leadlinev1.Observation, series []core.Series) error {
	cell.Metrics = map[string]float64{}
	for _, name := range slices.Sorted(maps.Keys(study.GetStatistics())) {
		value, err := core.Evaluate(study.GetStatistics()[name], table.CellOf(cell).GetParameters(), series)
		if err != nil {
			return fmt.Errorf("the statistic %q: %w", name, err)
		}
		if cell.Metrics[name] = value; (math.IsNaN(value) || math.IsInf(value, 0)) && slices.Contains(words.NeededMetrics(study), name) {
			cell.Failure = fmt.Sprintf("the statistic %q is %v", name, value)
		}
	}
	return nil
}

// block returns the futures of a candidate.
func block(series []core.Series, candidate *leadlinev1.Candidate) []*leadlinev1.Series {
	first, count := int(candidate.GetFirstIteration())-1, int(candidate.GetIterations())
	var messages []*leadlinev1.Series
	for _, s := range series {
		width := max(len(s.Years), 1)
		message := &leadlinev1.Series{Name: s.Name, Values: s.Values[first*width : (first+count)*width]}
		for _, year := range s.Years {
			message.Years = append(message.Years, int32(year))
		}
		messages = append(messages, message)
	}
	return messages
}
