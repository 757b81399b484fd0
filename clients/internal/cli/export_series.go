package cli

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/leadline-opt/leadline/clients/internal/pages"
	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// writeSeries writes every stored future once. It reads the study twice, first for the names of the
// columns, so that only a page of it is in memory at a time.
func (s session) writeSeries(ctx context.Context, out io.Writer) error {
	if !words.ByFuture(s.study) {
		return errors.New("the study has no statistics, and so no series; leave out --series")
	}
	var columns []*leadlinev1.Series
	err := pages.EachWithSeries(ctx, s, s.study.GetName(), func(o *leadlinev1.Observation) error {
		for _, series := range o.GetSeries() {
			i := slices.IndexFunc(columns, func(c *leadlinev1.Series) bool { return c.GetName() == series.GetName() })
			if i < 0 {
				i, columns = len(columns), append(columns, &leadlinev1.Series{Name: series.GetName()})
			}
			if len(series.GetYears()) > 0 {
				columns[i].Years = series.GetYears()
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	writer := table.NewSeriesWriter(out, s.study, columns)
	written := map[string][][2]int32{} // by cell: the first future of each run, and the one after its last
	err = pages.EachWithSeries(ctx, s, s.study.GetName(), func(o *leadlinev1.Observation) error {
		if len(o.GetSeries()) == 0 {
			return nil
		}
		cell, first := cellKey(s.study, o), max(o.GetFirstIteration(), 1)
		earlier := written[cell]
		written[cell] = append(earlier, [2]int32{first, first + o.GetIterations()})
		return writer.Write(o, func(future int32) bool {
			return !slices.ContainsFunc(earlier, func(run [2]int32) bool { return run[0] <= future && future < run[1] })
		})
	})
	if err != nil {
		return err
	}
	return writer.Flush()
}
