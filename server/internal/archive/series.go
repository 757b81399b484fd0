package archive

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// A table of series has the columns of the cell, iter, year, and one for each series. Its rows go
// block by block and future by future, with one for each year that some series of the block has. A
// series without years is repeated in each of them.

// seriesNames returns the names of the last columns.
func seriesNames(blocks []*pb.Observation) (names []string) {
	seen := map[string]bool{}
	for _, o := range blocks {
		for _, series := range o.GetSeries() {
			if !seen[series.GetName()] {
				names, seen[series.GetName()] = append(names, series.GetName()), true
			}
		}
	}
	return names
}

// A slot ties a field of a row to a value of a series.
type slot struct {
	column int
	value  *float64
}

// eachRow visits the rows of a block, with the values of series that each holds. The series must have
// at least the block's names and years.
func eachRow(block *pb.Observation, series []*pb.Series, names []string, visit func(iter, year string, slots []slot) error) error {
	var years []int32
	own, columns := make([]*pb.Series, len(block.GetSeries())), make([]int, len(block.GetSeries()))
	for i, shape := range block.GetSeries() {
		years = append(years, shape.GetYears()...)
		own[i], columns[i] = study.Find(series, shape.GetName()), slices.Index(names, shape.GetName())
	}
	years = slices.Compact(slices.Sorted(slices.Values(years)))
	var slots []slot
	for future := range int(block.GetIterations()) {
		iter := strconv.Itoa(int(block.GetFirstIteration()) + future)
		for row := range max(len(years), 1) {
			year := ""
			if slots = slots[:0]; len(years) > 0 {
				year = strconv.Itoa(int(years[row]))
			}
			for i, s := range own {
				if len(s.GetYears()) == 0 {
					slots = append(slots, slot{columns[i], &s.Values[future]})
				} else if len(years) == 0 {
					slots = append(slots, slot{columns[i], &s.Values[future*len(s.GetYears())]}) // It gained years just now.
				} else if k, has := slices.BinarySearch(s.GetYears(), years[row]); has {
					slots = append(slots, slot{columns[i], &s.Values[future*len(s.GetYears())+k]})
				}
			}
			if err := visit(iter, year, slots); err != nil {
				return err
			}
		}
	}
	return nil
}

func writeSeries(w io.Writer, r ledger.Records, blocks []*pb.Observation) error {
	names, out := seriesNames(blocks), csv.NewWriter(w)
	row := append(cellHeadings(r.Study), "iter", "year")
	keys := len(row)
	for _, name := range names {
		row = append(row, text(name))
	}
	if err := out.Write(row); err != nil {
		return err
	}
	for _, o := range blocks {
		series, err := r.Values(o)
		if err != nil {
			return err
		}
		copy(row, cellFields(r.Study, o))
		err = eachRow(o, series, names, func(iter, year string, slots []slot) error {
			row[keys-2], row[keys-1] = iter, year
			clear(row[keys:])
			for _, s := range slots {
				row[keys+s.column] = digits(*s.value)
			}
			return out.Write(row)
		})
		if err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// A seriesReader gives the blocks of one table their values, in order.
type seriesReader struct {
	file  string
	rows  *csv.Reader
	names []string
	keys  int // the columns before the series
}

func newSeriesReader(file string, content io.Reader, s *pb.Study, blocks []*pb.Observation) (*seriesReader, error) {
	r := &seriesReader{file: file, rows: csv.NewReader(content), names: seriesNames(blocks), keys: len(s.GetParameters()) + 2}
	r.rows.ReuseRecord, r.rows.FieldsPerRecord = true, r.keys+len(r.names)
	if _, err := r.rows.Read(); err != nil {
		return nil, damaged("%s cannot be read: %v", file, err)
	}
	return r, nil
}

func (r *seriesReader) values(o *pb.Observation) (series []*pb.Series, err error) {
	total := 0
	for _, shape := range o.GetSeries() {
		n := int(o.GetIterations()) * max(len(shape.GetYears()), 1)
		if total += n; n <= 0 || total > study.MaxValues {
			return nil, damaged("the observation %s cannot have %d futures", o.GetId(), o.GetIterations())
		}
		series = append(series, &pb.Series{Name: shape.GetName(), Years: shape.GetYears(), Values: make([]float64, n)})
	}
	if err := study.CheckOutcome(&pb.Observation{CandidateId: o.GetId(), Series: series}); err != nil {
		return nil, err
	}
	return series, eachRow(o, series, r.names, func(iter, year string, slots []slot) error {
		row, err := r.rows.Read()
		if err != nil {
			return damaged("%s lacks future %s of the observation %s: %v", r.file, iter, o.GetId(), err)
		}
		line, _ := r.rows.FieldPos(0)
		if row[r.keys-2] != iter || row[r.keys-1] != year {
			return damaged("line %d of %s is not of future %s and year %s", line, r.file, iter, year)
		}
		for _, s := range slots {
			if field := row[r.keys+s.column]; field == "NA" {
				*s.value = math.NaN()
			} else if *s.value, err = strconv.ParseFloat(field, 64); err != nil {
				return damaged("line %d of %s has %s for a number", line, r.file, refusal.Quote(field))
			}
		}
		return nil
	})
}
