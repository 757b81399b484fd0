package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

// The columns of a long table, and of the candidates that it answers.
const (
	FutureColumn      = "iter"
	YearColumn        = "year"
	FirstFutureColumn = "first_iteration"
	LastFutureColumn  = "last_iteration"
	// yearlessColumn lists the series that have one value for each future, repeated in all its rows.
	yearlessColumn = "without_years"
)

// The headings that programs give to each part of a long table, the surest first.
var (
	futureNames = []string{"leadline_" + FutureColumn, FutureColumn, "iteration", "sim", "simulation", "future", "replicate"}
	yearNames   = []string{"leadline_" + YearColumn, YearColumn, "yr"}
	// FLR, mse::performance and melted tables have one value in a row, beside the name of its series.
	valueNames  = []string{"data", "value"}
	seriesNames = []string{"qname", "statistic", "slot", "params", "series", "variable", "indicator", "metric", "name"}
	// dimensionNames say which part of a stock a row is about, or which run, even if they hold numbers.
	dimensionNames = []string{
		"age", "quant", "len", "unit", "sex", "season", "seas", "area", "fleet", "stock", "biol",
		"om", "mp", "run", "scenario", "modelrun", "seed",
	}
)

// A longLayout says where a long table has what a table of metrics has not.
type longLayout struct {
	// width is the least number of fields in a row.
	width                    int
	future, year, yearless   int
	firstFuture, futureCount column
	// seriesName and value are absent unless each row holds one series, by name.
	seriesName, value int
	// keys tell runs apart. others are not read, except to say how two rows differ.
	keys, others []int
	// fixed holds the series that have a column of their own.
	fixed []*longSeries
	// guessed is true for the columns whose first rows do not show their decimal mark.
	guessed []bool
}

// A longSeries is a series of a long table.
type longSeries struct {
	name   string
	index  int // in the reader's series
	column int
	needed bool
	// leftOut says why the series is not kept, if it is not.
	leftOut string
	// dated and undated are the first rows that have a number with a year and without, or 0.
	dated, undated int
	// filled is true for the years in which the series is not blank throughout.
	filled []bool
	// yearless says that a future has one value, and repeated that all its rows hold that.
	yearless, repeated bool
}

const tooMany = "too many"

// firstOf returns the column of the first name that a header has, or absent.
func firstOf(header record, names []string) int {
	for _, name := range names {
		if columns := matching(header, name); len(columns) > 0 {
			return columns[0]
		}
	}
	return absent
}

// takeFirst finds the column of the first name that is in the header and has no other use.
func (r *longReader) takeFirst(names []string) (int, error) {
	for _, name := range names {
		if slices.ContainsFunc(r.neededSeries, func(series string) bool { return fold(series) == fold(name) }) {
			continue
		}
		if index, err := r.takeSpare(name); err != nil || index != absent {
			return index, err
		}
	}
	return absent, nil
}

// findLongColumns fills in the part of the layout that the header alone decides.
func (r *longReader) findLongColumns() error {
	var problems []error
	take := func(names ...string) int {
		index, err := r.takeFirst(names)
		problems = append(problems, err)
		return index
	}
	// A series such as f must not be taken for a parameter F that the table does not have.
	for _, name := range r.neededSeries {
		if index := slices.Index(r.header.fields, name); index >= 0 {
			r.taken[index] = name
		}
	}
	r.firstFuture.index, r.futureCount.index, r.seriesName = absent, absent, absent
	var missing []string
	if r.block == nil {
		r.candidate, r.failure = take(CandidateColumn), take(FailureColumn)
		for i, c := range r.parameters {
			switch _, given := words.Value(r.options.Cell, c.name); {
			case given && slices.Contains(r.header.fields, c.name):
				return fmt.Errorf("--cell gives %q, but the table has a column for it; to choose rows, use --where", c.name)
			case !given:
				index, err := r.takeSpare(c.name)
				if r.parameters[i].index, problems = index, append(problems, err); index == absent && err == nil && !r.conditional(c) {
					missing = append(missing, c.name)
				}
			}
		}
		if r.candidate != absent && r.options.Cell == nil && !slices.ContainsFunc(r.parameters, func(c column) bool { return c.index != absent }) {
			missing = nil
		}
		r.parameters = slices.DeleteFunc(r.parameters, func(c column) bool { return c.index == absent })
		if len(r.parameters) == 0 && r.options.Cell == nil {
			r.parameters = nil // which says that every row needs a candidate
		}
		r.firstFuture = column{FirstFutureColumn, take(OwnColumn(r.study, FirstFutureColumn))}
		if take(OwnColumn(r.study, LastFutureColumn)); r.firstFuture.index != absent {
			r.futureCount = column{"iterations", take(IterationsColumn(r.study))}
		}
	}
	r.future, r.year, r.yearless, r.value = take(futureNames...), take(yearNames...), take(yearlessColumn), take(valueNames...)
	if r.value != absent {
		r.seriesName = take(seriesNames...)
	}
	if len(missing) > 0 {
		hint := ""
		if r.options.Candidates {
			hint = fmt.Sprintf("\nIf the whole table is of one cell, name it with --cell %s=VALUE", words.Label(missing[0]))
		}
		problems = append(problems, fmt.Errorf("%w%s", r.missingColumns(missing...), hint))
	}
	if r.future == absent && r.failure == absent {
		problems = append(problems, fmt.Errorf("%w\nThe study has statistics, so its tables need a row for each future and year", r.missingColumns(FutureColumn)))
	}
	if i := slices.IndexFunc(r.header.fields, isYear); i >= 0 && r.year == absent {
		problems = append(problems, fmt.Errorf("the table seems to have a column for each year, such as %q; give each year its own row, with the year in a column %q",
			r.header.fields[i], YearColumn))
	}
	if err := errors.Join(problems...); err != nil {
		return err
	}
	for _, c := range slices.Concat(r.parameters, []column{{index: r.candidate}, r.firstFuture}) {
		if c.index != absent {
			r.keys = append(r.keys, c.index)
		}
	}
	return r.findPercentColumns()
}

// isYear reports whether a heading is a year, perhaps as R mends one.
func isYear(heading string) bool {
	digits := strings.TrimPrefix(heading, "X")
	return len(digits) == 4 && strings.Trim(digits, "0123456789") == "" && digits >= "1800" && digits < "2400"
}

// findSeries settles which columns hold series, by the first rows.
func (r *longReader) findSeries() error {
	r.marks = r.decimalMarks()
	r.guessed = make([]bool, len(r.marks))
	for index := range r.guessed {
		r.guessed[index] = r.options.Decimal == "" && r.marks[index] == point &&
			!slices.ContainsFunc(r.records, func(row record) bool { return marksOf(row.field(index)) == point })
	}
	var unplaced []string
	for _, name := range r.neededSeries {
		index, err := r.find(name)
		if err != nil {
			return err
		}
		if owner, taken := r.taken[index]; index != absent && (!taken || owner == name) {
			r.taken[index] = name
			r.fixed = append(r.fixed, r.newSeries(name, index))
		} else {
			unplaced = append(unplaced, name)
		}
	}
	if r.value != absent && r.seriesName == absent {
		// A single FLQuant does not say what it holds.
		name := r.header.fields[r.value]
		if len(r.fixed) == 0 && len(unplaced) == 1 {
			name = unplaced[0]
		}
		r.fixed = append(r.fixed, r.newSeries(name, r.value))
	}
	for index, heading := range r.header.fields {
		switch _, taken := r.taken[index]; {
		case taken || IsRowNames(heading) && index == 0 || r.candidate != absent && r.isIgnored(heading):
		case r.seriesName == absent && r.holdsSeries(index):
			r.fixed = append(r.fixed, r.newSeries(heading, index))
		default:
			r.others = append(r.others, index)
		}
	}
	r.fixed = slices.DeleteFunc(r.fixed, func(s *longSeries) bool { return s.leftOut != "" })
	return nil
}

// holdsSeries reports whether a column that no formula names is worth keeping for later ones.
func (r *longReader) holdsSeries(index int) bool {
	heading := r.header.fields[index]
	echoed := slices.Concat(words.ParameterNames(r.study), []string{FirstFutureColumn, LastFutureColumn, "iterations"})
	return !IsRowNames(heading) && !r.isIgnored(heading) && !slices.Contains(dimensionNames, fold(heading)) && !slices.Contains(echoed, heading) &&
		slices.Index(r.header.fields, heading) == index && !slices.ContainsFunc(r.records, func(row record) bool {
		text := truthAsNumber(row.field(index))
		return !IsNumber(text) && !isMissing(text)
	})
}

func (r *longReader) newSeries(name string, column int) *longSeries {
	s := &longSeries{name: name, index: len(r.series), column: column, needed: slices.Contains(r.neededSeries, name)}
	room := words.MaxSeries - len(r.neededSeries)
	for _, other := range r.series {
		if !other.needed && other.leftOut == "" {
			room--
		}
	}
	switch {
	case s.needed:
	case utf8.RuneCountInString(name) > words.MaxNameLength || strings.ContainsFunc(name, unicode.IsControl):
		s.leftOut = "since its name is too long or has a control character"
	case slices.Contains(words.ParameterNames(r.study), name):
		s.leftOut = "since a parameter has its name"
	case room < 1:
		s.leftOut = tooMany
	}
	r.series = append(r.series, s)
	return s
}

// maxSeriesNames bounds the names in a column of them.
const maxSeriesNames = 10_000

// namedSeries returns the series that a row names, in the formulas' spelling if that is near.
func (r *longReader) namedSeries(row record) (*longSeries, error) {
	text := row.field(r.seriesName)
	if index, ok := r.seriesOf[text]; ok {
		return r.series[index], nil
	}
	if isBlank(text) || len(r.series) == maxSeriesNames {
		return nil, r.badField(row, r.seriesName, "where the name of a series is needed")
	}
	r.seriesOf[text] = len(r.series)
	if slices.ContainsFunc(r.fixed, func(s *longSeries) bool { return s.name == text }) {
		return nil, r.badField(row, r.seriesName, "which is also the name of a column; rename one")
	}
	// Which name a formula means is known only at the end, since a closer one may yet come.
	s := r.newSeries(text, r.value)
	if slices.ContainsFunc(r.neededSeries, func(name string) bool { return len(matching(record{fields: []string{text}}, name)) > 0 }) {
		s.needed, s.leftOut = true, ""
	}
	return s, nil
}

// settleSeries names the series as the formulas do, and says which have years, once all rows are read.
func (r *longReader) settleSeries() error {
	var names record
	for _, s := range r.series {
		names.fields = append(names.fields, s.name)
	}
	for _, name := range r.neededSeries {
		if found := matching(names, name); len(found) == 1 && !slices.Contains(r.neededSeries, names.fields[found[0]]) {
			r.series[found[0]].name = name
		}
	}
	listed := strings.Split(r.records[0].field(r.yearless), ",")
	for _, s := range r.series {
		// FLR gives a quantity without years the year 1.
		one := slices.Index(r.years[1:], 1) + 1
		onlyYearOne := s.column == r.value && one > 0 && slices.Index(s.filled, true) == one && len(s.filled) == one+1
		s.repeated = onlyYearOne || slices.Contains(listed, r.header.field(s.column))
		s.yearless = s.repeated || r.year == absent || s.undated > 0 || len(s.filled) == 1
		switch {
		case s.leftOut != "":
		case s.dated > 0 && s.undated > 0:
			why := fmt.Sprintf("has a year in %s and none in %s", r.place(record{number: s.dated}), r.place(record{number: s.undated}))
			if s.needed {
				return fmt.Errorf("the series %.60q %s; fill in the year", s.name, why)
			}
			s.leftOut = "since it " + why
		case !s.needed && s.dated == 0 && s.undated == 0:
			s.leftOut = "since it has no values"
		}
	}
	return nil
}
