package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// These bound what a table of something else can make the reader remember.
const (
	maxRuns   = 200_000
	maxYears  = 5000
	maxStrata = 20_000
)

// A run holds the rows of one cell or candidate.
type run struct {
	first record
	cell  *leadlinev1.Observation
	piles []*pile
}

// add stores a row's values with its run.
func (r *longReader) add(row record) error {
	run, err := r.runFor(row)
	if err != nil {
		return err
	}
	if r.reason(row) != "" {
		if IsNumber(row.field(r.year)) {
			return r.badField(row, r.failure, "where there are results too; blank either, or rename the column if it means something else")
		}
		return nil
	}
	future, ok := r.wholeNumber(row, r.future)
	if !ok || future < 0 {
		return r.badField(row, r.future, "which is not the number of a future")
	}
	stored := storedRow{line: row.number, future: future, stratum: r.stratumFor(row), values: r.rows.values[:0]}
	if stored.year, err = r.yearFor(row); err != nil {
		return err
	}
	read := func(s *longSeries) {
		value, problem := r.seriesValue(row, s, stored.year)
		if stored.values = append(stored.values, value); err == nil {
			err = problem
		}
	}
	for _, s := range r.fixed {
		read(s)
	}
	if r.seriesName != absent {
		s, err := r.namedSeries(row)
		if err != nil || s.leftOut != "" {
			return err
		}
		stored.series = s.index
		read(s)
	}
	if err != nil {
		return err
	}
	return r.rows.add(run.piles[0], stored)
}

// keyOf returns a row's texts in some columns. It lasts until the next call.
func (r *longReader) keyOf(row record, columns []int) []byte {
	r.key = r.key[:0]
	for _, index := range columns {
		r.key = append(append(r.key, row.field(index)...), 0)
	}
	return r.key
}

func (r *longReader) runFor(row record) (*run, error) {
	key := append(r.keyOf(row, r.keys), r.reason(row)...)
	found := r.runOf[string(key)]
	if found == nil {
		if len(r.runs) == maxRuns {
			return nil, fmt.Errorf("the table has more than %d cells by %s; check that the parameters' columns are the right ones", maxRuns, r.place(row))
		}
		found = &run{first: record{row.number, slices.Clone(row.fields)}, piles: []*pile{r.rows.newPile()}}
		r.runOf[string(key)], r.runs = found, append(r.runs, found)
	}
	return found, nil
}

// stratumFor returns the index of what a row has in the other columns, or 0 once there are too many.
func (r *longReader) stratumFor(row record) int {
	key := r.keyOf(row, r.others)
	index, ok := r.stratumOf[string(key)]
	if !ok && len(r.strata) < maxStrata {
		index, r.stratumOf[string(key)] = len(r.strata), len(r.strata)
		r.strata = append(r.strata, strings.Split(string(key), "\x00"))
	}
	return index
}

func (r *longReader) yearFor(row record) (int, error) {
	text := row.field(r.year)
	if index, ok := r.yearOf[text]; ok {
		return index, nil
	}
	index := 0
	switch year, ok := r.wholeNumber(row, r.year); {
	case isMissing(text) || text == "all" || text == "unique":
	case !ok:
		return 0, r.badField(row, r.year, "which is not a year; give a row for each single year, and name the period in the formula, as in ssb[2029:2038]")
	case len(r.yearOf) == maxYears:
		return 0, r.badField(row, r.year, fmt.Sprintf("after %d other years", maxYears))
	default:
		if index = slices.Index(r.years[1:], year) + 1; index == 0 {
			index, r.years = len(r.years), append(r.years, year)
		}
	}
	r.yearOf[text] = index
	return index, nil
}

// wholeNumber reads a future or a year. "1,000" can then only be a thousand.
func (r *longReader) wholeNumber(row record, column int) (int32, bool) {
	text := row.field(column)
	if n, err := strconv.ParseInt(text, 10, 32); err == nil || text == "" {
		return int32(n), err == nil
	}
	value, err := parseNumber(text, r.marks[column], false)
	if errors.Is(err, errAmbiguous) {
		value, err = strconv.ParseFloat(strings.NewReplacer(",", "", ".", "").Replace(text), 64)
	}
	return int32(value), err == nil && value == math.Trunc(value) && math.Abs(value) < math.MaxInt32
}

// seriesValue reads a row's value of a series, which is NaN if it is missing. A fault in a series that no
// formula uses costs only that series.
func (r *longReader) seriesValue(row record, s *longSeries, year int) (float64, error) {
	text, marks := row.field(s.column), r.marks[s.column]
	if text == "" {
		return math.NaN(), nil
	}
	for len(s.filled) <= year {
		s.filled = append(s.filled, false)
	}
	s.filled[year] = true
	if r.guessed[s.column] && strings.Contains(text, ",") {
		marks = either
	}
	value, err := parseNumber(text, marks, r.percent[s.column])
	if err != nil {
		value, err = parseNumber(truthAsNumber(text), marks, false)
	}
	infinite := err != nil && (strings.Contains(strings.ToLower(text), "inf") || strings.Contains(text, "∞"))
	var what string
	switch {
	case err == nil && year == 0 && s.undated == 0:
		s.undated = row.number
		return value, nil
	case err == nil && year > 0 && s.dated == 0:
		s.dated = row.number
		return value, nil
	case err == nil:
		return value, nil
	case s.leftOut != "", isMissing(text) && (!infinite || r.options.Missing == "skip"):
		return math.NaN(), nil
	case isMissing(text):
		what = "where a finite number is needed; write NA for a missing value"
	case errors.Is(err, errAmbiguous):
		what = "where the mark could be decimal or divide thousands" + r.flagAdvice("; say --decimal point or --decimal comma")
	default:
		what = "which is not a number" + r.flagAdvice(" like those above it; write the number alone, or name its decimal mark with --decimal")
	}
	if s.needed {
		return 0, r.badField(row, s.column, what)
	}
	s.leftOut = fmt.Sprintf("since %.60q is no finite number", text)
	return math.NaN(), nil
}

// flagAdvice returns advice that only the user of a command with flags can follow.
func (r *longReader) flagAdvice(advice string) string {
	if r.block != nil {
		return ""
	}
	return advice
}

// A sieve passes the rows that meet any of some filters on one column.
type sieve struct {
	column  int
	filters []filter
	tests   []func(string) bool
	// met is true for the filters that a row has met, and verdicts holds those on the first texts.
	met      []bool
	verdicts map[string]bool
	texts    []string
}

func (r *longReader) sieves(filters []filter) ([]*sieve, error) {
	var sieves []*sieve
	for _, f := range filters {
		column, err := r.require(f.column)
		if err != nil {
			return nil, fmt.Errorf("--where %s: %w", f, err)
		}
		r.filtered = append(r.filtered, column)
		i := slices.IndexFunc(sieves, func(s *sieve) bool { return s.column == column && f.operator == "=" && s.filters[0].operator == "=" })
		if i < 0 {
			i, sieves = len(sieves), append(sieves, &sieve{column: column, verdicts: map[string]bool{}})
		}
		s, known := sieves[i], append(values(r.records, column), r.labels[r.taken[column]]...)
		s.filters, s.tests, s.met = append(s.filters, f), append(s.tests, f.test(known, r.marks[column])), append(s.met, false)
	}
	return sieves, nil
}

func (s *sieve) passes(row record) bool {
	text := row.field(s.column)
	passes, known := s.verdicts[text]
	if known {
		return passes
	}
	for i, test := range s.tests {
		if test(text) {
			passes, s.met[i] = true, true
		}
	}
	if len(s.texts) < maxStrata {
		s.verdicts[text], s.texts = passes, append(s.texts, text)
	}
	return passes
}

func (s *sieve) check() error {
	if i := slices.Index(s.met, false); i >= 0 {
		return fmt.Errorf("--where %s leaves no row; the values to choose from are %s", s.filters[i], words.Quoted(s.texts))
	}
	return nil
}
