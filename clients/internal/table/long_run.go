package table

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const (
	// maxRunValues is above 10,000 futures of 100 years in 20 series.
	maxRunValues = 30_000_000
	// maxSentValues keeps an observation well within one message.
	maxSentValues = 500_000
)

// A grid holds one series of a run, future by future.
type grid struct {
	*longSeries
	years []int32
	// slots holds the place of each of the reader's years among these, plus 1.
	slots  []int
	values []float64
	given  []bool
}

func (g *grid) width() int { return max(len(g.years), 1) }

// observations returns a run's results, with one observation for each stretch of its futures.
func (r *longReader) observations(run *run) ([]Row, error) {
	if run.cell.GetFailure() != "" {
		return []Row{{proto.CloneOf(run.cell), r.place(run.first)}}, nil
	}
	futures, grids, err := r.measure(run)
	if err == nil {
		err = r.fill(run, futures, grids)
	}
	if err != nil {
		return nil, err
	}
	if grids, err = r.complete(run, futures, grids); err != nil {
		return nil, err
	}
	numbers, whole, err := r.trueNumbers(run, futures)
	if err != nil {
		return nil, err
	}
	perFuture := 0
	for _, g := range grids {
		perFuture += g.width()
	}
	var rows []Row
	for start, end := 0, 1; start < len(numbers); end++ {
		if end < len(numbers) && numbers[end] == numbers[end-1]+1 && (whole || (end+1-start)*perFuture <= maxSentValues) {
			continue
		}
		o := proto.CloneOf(run.cell)
		o.FirstIteration, o.Iterations = numbers[start], int32(end-start)
		for _, g := range grids {
			o.Series = append(o.Series, &leadlinev1.Series{Name: g.name, Years: g.years, Values: g.values[start*g.width() : end*g.width()]})
		}
		place := fmt.Sprintf("the run from %s (%s)", r.place(run.first), words.Futures(o.GetFirstIteration(), o.GetIterations()))
		rows, start = append(rows, Row{o, place}), end
	}
	return rows, nil
}

// eachValue visits the values of a run that belong to a series: a row without a year has none for a
// series with years, and the other way round.
func (r *longReader) eachValue(run *run, visit func(row storedRow, s *longSeries, value float64) error) error {
	return r.rows.each(run.piles, func(row storedRow) error {
		for i, value := range row.values {
			s := r.series[row.series]
			if i < len(r.fixed) {
				s = r.fixed[i]
			}
			if s.leftOut == "" && (s.repeated || s.yearless == (row.year == 0)) {
				if err := visit(row, s, value); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// measure returns a run's futures in order, and an empty grid for each series, or nil for one it lacks.
func (r *longReader) measure(run *run) ([]int32, []*grid, error) {
	grids, seen, last := make([]*grid, len(r.series)), map[int32]bool{}, int32(-1)
	err := r.eachValue(run, func(row storedRow, s *longSeries, _ float64) error {
		if row.future != last {
			seen[row.future], last = true, row.future
		}
		if grids[s.index] == nil {
			grids[s.index] = &grid{longSeries: s, slots: make([]int, len(r.years))}
		}
		// A year that is blank in every row of a table is one that only other series have.
		if r.block != nil || len(s.filled) == 0 || row.year < len(s.filled) && s.filled[row.year] {
			grids[s.index].slots[row.year] = 1
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	total := 0
	for _, g := range grids {
		if g == nil {
			continue
		}
		for i, slot := range g.slots {
			if slot > 0 && !g.yearless {
				g.years = append(g.years, r.years[i])
			}
		}
		slices.Sort(g.years)
		for i := range g.slots {
			if place, _ := slices.BinarySearch(g.years, r.years[i]); g.slots[i] > 0 || g.yearless {
				g.slots[i] = place + 1
			}
		}
		if !g.yearless && len(g.years) == 0 {
			grids[g.index] = nil
			continue
		}
		if total += len(seen) * g.width(); total > maxRunValues {
			return nil, nil, fmt.Errorf("%s has %d futures and more than %d values, which is too many for one cell", r.runName(run), len(seen), maxRunValues)
		}
		g.values, g.given = slices.Repeat([]float64{math.NaN()}, len(seen)*g.width()), make([]bool, len(seen)*g.width())
	}
	return slices.Sorted(maps.Keys(seen)), grids, nil
}

// fill puts a run's values into its grids. A row may be there twice, but two rows that differ in any
// way are never summed, and neither is picked.
func (r *longReader) fill(run *run, futures []int32, grids []*grid) error {
	// strata holds the stratum of each value that is given, of the series that a repeat would change.
	strata := make([][]uint16, len(grids))
	at := 0
	var twice storedRow
	var of *grid
	errTwice := errors.New("twice")
	err := r.eachValue(run, func(row storedRow, s *longSeries, value float64) error {
		g := grids[s.index]
		if g == nil || g.slots[row.year] == 0 {
			return nil
		}
		if futures[at] != row.future {
			at, _ = slices.BinarySearch(futures, row.future)
		}
		if strata[s.index] == nil {
			strata[s.index] = make([]uint16, len(g.values))
		}
		i := at*g.width() + g.slots[row.year] - 1
		// A value that stands beside those of several years or series is repeated on purpose.
		beside := s.repeated && s.column != r.value || r.seriesName != absent && s.column != r.value
		if g.given[i] && (!sameValue(g.values[i], value) || !beside && (row.stratum == 0 || int(strata[s.index][i]) != row.stratum)) {
			twice, of = row, g
			twice.values = slices.Clone(row.values)
			return errTwice
		}
		g.values[i], g.given[i], strata[s.index][i] = value, true, uint16(row.stratum)
		return nil
	})
	if errors.Is(err, errTwice) {
		return r.explainTwice(run, of, twice)
	}
	return err
}

func sameValue(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// explainTwice names the columns in which two rows for one value differ.
func (r *longReader) explainTwice(run *run, g *grid, second storedRow) error {
	var first storedRow
	err := r.eachValue(run, func(row storedRow, s *longSeries, _ float64) error {
		if first.line == 0 && s == g.longSeries && row.future == second.future && g.slots[row.year] == g.slots[second.year] {
			first = row
			first.values = slices.Clone(row.values)
		}
		return nil
	})
	if err != nil {
		return err
	}
	var differences []string
	remedy := "each future and year needs one row" + r.flagAdvice(
		fmt.Sprintf(", and blocks that each number their futures from 1 need the column %q or %q", CandidateColumn, FirstFutureColumn))
	for i, index := range r.others {
		if a, b := r.strata[first.stratum], r.strata[second.stratum]; a != nil && b != nil && a[i] != b[i] {
			if differences == nil {
				remedy = "Leadline neither sums such rows nor picks one, so give one row for each future and year" +
					r.flagAdvice(fmt.Sprintf(", or choose with --where %.130q", r.header.fields[index]+"="+a[i]))
			}
			differences = append(differences, fmt.Sprintf("%.60q (%.60q and %.60q)", r.header.fields[index], a[i], b[i]))
		}
	}
	for i, s := range r.fixed {
		if a, b := first.values[i], second.values[i]; !sameValue(a, b) && (!s.needed || len(r.fixed) == 1) && strings.HasPrefix(remedy, "each") {
			differences = append(differences, fmt.Sprintf("%.60q (%v and %v)", r.header.fields[s.column], a, b))
		}
	}
	if differences == nil {
		differences = []string{"their values"}
	}
	return fmt.Errorf("%s both give %.60q for %s%s, and differ in %s; %s", r.places([]record{{number: first.line}, {number: second.line}}),
		g.name, g.where(second.future, g.slots[second.year]-1), r.ofRun(run), words.List(differences, 6), remedy)
}

func (g *grid) where(future int32, slot int) string {
	if g.yearless {
		return fmt.Sprint("future ", future)
	}
	return fmt.Sprintf("future %d in year %d", future, g.years[slot])
}

// complete returns the grids to keep. A row that is not there at all may have been lost with the end
// of a file, or left out because the stock collapsed, so it does not pass for a missing value.
func (r *longReader) complete(run *run, futures []int32, grids []*grid) ([]*grid, error) {
	var kept []*grid
	for _, g := range grids {
		if g == nil || !g.needed && !slices.ContainsFunc(g.values, func(value float64) bool { return !math.IsNaN(value) }) {
			continue
		}
		if i := slices.Index(g.given, false); i >= 0 && g.needed && r.options.Missing != "skip" {
			return nil, fmt.Errorf("no row gives %.60q for %s%s, though other futures have it; if the value is missing, write a row with NA%s",
				g.name, g.where(futures[i/g.width()], i%g.width()), r.ofRun(run), r.flagAdvice(", or say --missing skip"))
		}
		kept = append(kept, g)
	}
	if len(kept) == 0 {
		return nil, fmt.Errorf("%s has no column of numbers; the study's formulas need %s", r.runName(run), words.Quoted(r.neededSeries))
	}
	return kept, nil
}

// trueNumbers returns the numbers that a run's futures have in the study, and whether they are the
// whole block of a candidate. A block may number them as the study does or by themselves, from 1 or 0.
func (r *longReader) trueNumbers(run *run, futures []int32) (numbers []int32, whole bool, err error) {
	first, count := run.cell.GetFirstIteration(), run.cell.GetIterations()
	candidate := cmp.Or(r.block, r.options.Asked[run.cell.GetCandidateId()])
	if candidate != nil {
		first, count = max(candidate.GetFirstIteration(), 1), candidate.GetIterations()
	}
	start, found := futures[0], int32(len(futures))
	shift := int32(0)
	switch {
	case count > 0 && (found != count || futures[found-1] != start+count-1 || !slices.Contains([]int32{0, 1, first - 1, first}, start)):
		own := ""
		if first > 1 {
			own = fmt.Sprintf(", which may be numbered from 1 to %d", count)
		}
		return nil, false, fmt.Errorf("%s has the futures %s, but its block is %s%s", r.runName(run), words.Ranges(futures), words.Futures(first, count), own)
	case count > 0:
		shift = first - start
	case start == 0:
		return nil, false, fmt.Errorf("%s has a future 0, but futures are counted from 1; add 1 to the column %q", r.runName(run), r.header.field(r.future))
	case start < first:
		shift = first - 1
	}
	for _, future := range futures {
		numbers = append(numbers, future+shift)
	}
	return numbers, candidate != nil, nil
}

func (r *longReader) runName(run *run) string {
	if r.block != nil {
		return "the table"
	}
	if id := run.cell.GetCandidateId(); id != "" {
		return fmt.Sprintf("candidate %.200q", id)
	}
	return "the cell " + words.Cell(r.study, run.cell)
}

func (r *longReader) ofRun(run *run) string {
	if r.block != nil {
		return ""
	}
	return " of " + r.runName(run)
}
