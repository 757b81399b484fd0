package study

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/refusal"
)

// The limits on series that the protos state.
const (
	MaxFutures = 100_000 // of iterations.full, and of iterations.fresh
	maxSeries  = 100
	maxYears   = 1_000
	// MaxValues keeps an observation within a message of 64 MiB.
	MaxValues = 8_000_000
)

// ByFuture reports whether the study has statistics, so that its runs are blocks of futures.
func (s *Settings) ByFuture() bool { return len(s.Study.GetStatistics()) > 0 }

// checkStatistics checks what core does not know of: names and sizes.
func checkStatistics(study *pb.Study) error {
	if len(study.GetStatistics()) == 0 {
		return nil
	}
	errs := []error{refusal.CheckCount("statistics", len(study.GetStatistics()), MaxMetrics)}
	for _, name := range slices.Sorted(maps.Keys(study.GetStatistics())) {
		errs = append(errs, refusal.CheckName("statistics key", name),
			refusal.CheckLength(refusal.Keyed("statistics", name), study.GetStatistics()[name], refusal.MaxTextLength))
	}
	for field, futures := range map[string]int32{"iterations.full": study.GetIterations().GetFull(), "iterations.fresh": study.GetIterations().GetFresh()} {
		if futures > MaxFutures {
			errs = append(errs, refusal.Invalid(field, "is %d; with statistics the limit is %d futures", futures, MaxFutures))
		}
	}
	return cmp.Or(errs...)
}

func width(series *pb.Series) int { return max(len(series.GetYears()), 1) }

// FuturesIn returns how many futures some checked series hold.
func FuturesIn(series []*pb.Series) int32 {
	if len(series) == 0 {
		return 0
	}
	return int32(len(series[0].GetValues()) / width(series[0]))
}

// checkSeries checks the sizes and shapes of series, without looking at a value.
func checkSeries(all []*pb.Series) error {
	if err := refusal.CheckCount("series", len(all), maxSeries); err != nil {
		return err
	}
	values := 0
	for i, series := range all {
		err := cmp.Or(refusal.CheckName("name", series.GetName()), refusal.CheckCount("years", len(series.GetYears()), maxYears))
		switch n, name := len(series.GetValues()), refusal.Quote(series.GetName()); {
		case err != nil:
		case Find(all, series.GetName()) != series:
			err = refusal.Invalid("name", "is %s, which an earlier series has too", name)
		case !slices.IsSorted(series.GetYears()) || len(slices.Compact(slices.Clone(series.GetYears()))) < len(series.GetYears()):
			err = refusal.Invalid("years", "of %s are %v; they must rise, without repeats", name, series.GetYears())
		case n == 0:
			err = refusal.Invalid("values", "of %s is empty; give a value for each future and year", name)
		case n%width(series) != 0:
			err = refusal.Invalid("values", "of %s has %d entries, which is not a whole number of futures of %d years", name, n, width(series))
		case n/width(series) != int(FuturesIn(all)):
			err = refusal.Invalid("values", "of %s holds %s, but %s has %d", name, number.Count(n/width(series), "future"), refusal.Quote(all[0].GetName()), FuturesIn(all))
		}
		if err != nil {
			return refusal.Within(refusal.Item("series", i), err)
		}
		values += len(series.GetValues())
	}
	if values > MaxValues {
		return refusal.Invalid("series", "has %d values; the limit is %d, so send fewer futures at a time", values, MaxValues)
	}
	return nil
}

// CheckKind refuses an outcome of the other kind than the study's: metrics where it has statistics, and
// series where it has none.
func (s *Settings) CheckKind(o *pb.Observation) error {
	switch {
	case !s.ByFuture() && len(o.GetSeries()) > 0:
		return refusal.Invalid("series", "has %s, but the study has no statistics; give it a formula for each metric, or report metrics",
			refusal.Quote(o.GetSeries()[0].GetName()))
	case !s.ByFuture() && o.GetFirstIteration() != 0 && o.GetFirstIteration() != 1:
		return refusal.Invalid("first_iteration", "is %d, but the study has no statistics, so every run starts at the first future", o.GetFirstIteration())
	case s.ByFuture() && len(o.GetMetrics())+len(o.GetStandardErrors()) > 0:
		return refusal.Invalid("metrics", "is %s, but the study has statistics, so it takes series and no metrics; "+
			"return the results of each future, or upgrade a client that does not know of series", ShowNumbers(o.GetMetrics()))
	case s.ByFuture() && len(o.GetSeries()) == 0 && !IsFailure(o):
		return refusal.Invalid("series", "is empty, but the study has statistics; give the results of each future, or a failure")
	case len(o.GetSeries()) > 0 && o.GetIterations() != 0 && o.GetIterations() != FuturesIn(o.GetSeries()):
		return refusal.Invalid("iterations", "is %d, but the series hold %s", o.GetIterations(), number.Count(FuturesIn(o.GetSeries()), "future"))
	}
	return nil
}

// checkSpan is checkIterations for a block.
func checkSpan(r record) error {
	const last = 2 * MaxFutures
	switch first, n := r.GetFirstIteration(), r.GetIterations(); {
	case first < 0 || first > last:
		return refusal.Invalid("first_iteration", "is %d; it must be from 1 to %d", first, last)
	case n < 0 || n > last-max(first, 1)+1:
		return refusal.Invalid("iterations", "is %d; the futures must lie from 1 to %d", n, last)
	}
	return nil
}

// CheckShape refuses formulas that need other series or years than those of a stored block.
func (s *Settings) CheckShape(shape []*pb.Series) error {
	run := core.Observation{Cell: make(core.Cell, len(s.Names)), OffGrid: true, Series: CoreSeries(shape)}
	for i, series := range shape {
		run.Series[i].Values = make([]float64, width(series))
	}
	return s.Search.Check(run)
}

// Uses reports whether some formula may need the series of that name.
func (s *Settings) Uses(name string) bool {
	inName := func(r rune, _ int) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
	for _, formula := range s.Study.GetStatistics() {
		for i := range formula {
			rest, found := strings.CutPrefix(formula[i:], name)
			if found && !inName(utf8.DecodeLastRuneInString(formula[:i])) && !inName(utf8.DecodeRuneInString(rest)) {
				return true
			}
		}
	}
	return false
}

// Find returns the series of that name, or nil.
func Find(all []*pb.Series, name string) *pb.Series {
	if i := slices.IndexFunc(all, func(series *pb.Series) bool { return series.GetName() == name }); i >= 0 {
		return all[i]
	}
	return nil
}

// CoreSeries returns series in core's terms. They share their values.
func CoreSeries(all []*pb.Series) (converted []core.Series) {
	for _, series := range all {
		one := core.Series{Name: series.GetName(), Values: series.GetValues()}
		for _, year := range series.GetYears() {
			one.Years = append(one.Years, int(year))
		}
		converted = append(converted, one)
	}
	return converted
}

// A Block is the series of some futures.
type Block struct {
	Span
	Series []*pb.Series
}

// Cut returns a part of the block's futures. It shares their values.
func (b Block) Cut(part Span) Block {
	cut := Block{Span: part}
	for _, series := range b.Series {
		from, to := int(part.First-b.First)*width(series), int(part.End-b.First)*width(series)
		cut.Series = append(cut.Series, &pb.Series{Name: series.GetName(), Years: series.GetYears(), Values: series.GetValues()[from:to]})
	}
	return cut
}

// Pairs calls visit with each value that two series of as many futures both have: the index of its
// future, its year or nil, and the value in each. It stops when visit returns false.
func Pairs(a, b *pb.Series, visit func(future int, year *int32, x, y float64) bool) {
	var columns [][2]int
	for i := range width(a) {
		if len(a.GetYears()) == 0 || len(b.GetYears()) == 0 {
			columns = append(columns, [2]int{i, 0}) // One value holds for every year.
		} else if j, found := slices.BinarySearch(b.GetYears(), a.GetYears()[i]); found {
			columns = append(columns, [2]int{i, j})
		}
	}
	for future := range min(len(a.GetValues())/width(a), len(b.GetValues())/width(b)) {
		for _, column := range columns {
			var year *int32
			if len(a.GetYears()) > 0 {
				year = &a.Years[column[0]]
			}
			if !visit(future, year, a.GetValues()[future*width(a)+column[0]], b.GetValues()[future*width(b)+column[1]]) {
				return
			}
		}
	}
}

// Contradiction words the first value that both blocks have and that differs by more than rounding,
// or returns "".
func (b Block) Contradiction(stored Block) (text string) {
	common := b.Within(stored.Span)
	if common.Len() == 0 {
		return ""
	}
	for _, series := range b.Cut(common).Series {
		other := Find(stored.Cut(common).Series, series.GetName())
		if other == nil || text != "" {
			continue
		}
		Pairs(series, other, func(future int, year *int32, x, y float64) bool {
			if x == y || math.IsNaN(x) && math.IsNaN(y) || core.Agree(x, y) {
				return true
			}
			where := fmt.Sprint("future ", int(common.First)+future)
			if year != nil {
				where += fmt.Sprint(" in ", *year)
			}
			text = fmt.Sprintf("%s of %s is %s, not %s", series.GetName(), where, number.Unrounded(y), number.Unrounded(x))
			return false
		})
	}
	return text
}

// Join returns the series of blocks that do not overlap, in the order of their futures. Where a
// block lacks a series or a year that another has, the values are missing.
func Join(blocks []Block) []*pb.Series {
	blocks = slices.SortedFunc(slices.Values(blocks), func(a, b Block) int { return cmp.Compare(a.First, b.First) })
	var joined []*pb.Series
	for _, b := range blocks {
		for _, series := range b.Series {
			if whole := Find(joined, series.GetName()); whole == nil {
				joined = append(joined, &pb.Series{Name: series.GetName(), Years: series.GetYears()})
			} else if !slices.Equal(whole.Years, series.GetYears()) {
				whole.Years = slices.Compact(slices.Sorted(slices.Values(slices.Concat(whole.Years, series.GetYears()))))
			}
		}
	}
	for _, whole := range joined {
		for _, b := range blocks {
			whole.Values = append(whole.Values, valuesIn(whole.Years, Find(b.Series, whole.GetName()), int(b.Len()))...)
		}
	}
	return joined
}

// valuesIn returns the values of a series, which may be nil, over years that include its own.
func valuesIn(years []int32, series *pb.Series, futures int) []float64 {
	if series != nil && slices.Equal(years, series.GetYears()) {
		return series.GetValues()
	}
	n := max(len(years), 1)
	values := slices.Repeat([]float64{math.NaN()}, futures*n)
	if series != nil {
		Pairs(&pb.Series{Years: years, Values: values}, series, func(future int, year *int32, _, value float64) bool {
			column, _ := slices.BinarySearch(years, *year)
			values[future*n+column] = value
			return true
		})
	}
	return values
}
