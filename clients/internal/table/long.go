package table

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// ErrNoFutures is the error of [ReadBlock] for a text that has no table of futures.
var ErrNoFutures = errors.New("there is no table of futures")

// Futures are the results in a long table, which has a row for each future and year. They are kept in
// a temporary file once they are many, so that only one cell is in memory at a time.
type Futures struct {
	// Notes says what was left out or assumed. Show them to the user.
	Notes []string
	r     *longReader
}

// ReadFutures reads a long table, whose rows may come in any order, for a study with statistics. Beside
// the cell it has the future in "iter", the year in "year", and either a column for each series, or
// the series' name and its value as FLR writes them. The caller closes the result.
func ReadFutures(input io.Reader, study *leadlinev1.Study, options Options) (*Futures, error) {
	r := newLongReader(study, options)
	err := r.read(input)
	if err == nil {
		err = r.findCells()
	}
	if err != nil {
		r.rows.close()
		return nil, err
	}
	r.noteUnread()
	return &Futures{Notes: r.notes, r: r}, nil
}

// All yields an observation for each stretch of futures of each cell or candidate, or the fault that
// a cell has instead. It may be called again.
func (f *Futures) All() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for _, run := range f.r.runs {
			rows, err := f.r.observations(run)
			if err != nil && !yield(Row{}, err) {
				return
			}
			for _, row := range rows {
				if !yield(row, nil) {
					return
				}
			}
		}
	}
}

// Close removes the temporary file.
func (f *Futures) Close() { f.r.rows.close() }

// ReadBlock reads the long table that a simulator gave for one candidate. Other lines, such as those
// of a log, may stand around and among its rows.
func ReadBlock(input io.Reader, study *leadlinev1.Study, candidate *leadlinev1.Candidate) (series []*leadlinev1.Series, notes []string, err error) {
	r := newLongReader(study, Options{})
	r.block, r.parameters = candidate, nil
	defer r.rows.close()
	if err := r.read(input); err != nil {
		return nil, nil, err
	}
	r.runs[0].cell = &leadlinev1.Observation{}
	rows, err := r.observations(r.runs[0])
	if err != nil {
		return nil, nil, err
	}
	r.noteUnread()
	return rows[0].Observation.GetSeries(), r.notes, nil
}

// A longReader reads a long table in one pass. Its reader has only the first rows, by which the
// columns are judged.
type longReader struct {
	*reader
	longLayout
	// block is the candidate whose output this is, or nil for a table from a user.
	block *leadlinev1.Candidate
	// neededSeries names the series of the study's formulas.
	neededSeries []string

	series []*longSeries
	// years holds each year that was seen, at the index that rows have for it. 0 stands for no year.
	years []int32
	// strata holds the different texts that rows have in the columns that are not read.
	strata [][]string
	runs   []*run
	rows   rowStore

	// The indices of what has been seen, by its text.
	seriesOf, yearOf, stratumOf map[string]int
	runOf                       map[string]*run
	key                         []byte
	// unread holds the first few lines that are no data, and unreadCount how many there are.
	unread      []record
	unreadCount int
}

func newLongReader(study *leadlinev1.Study, options Options) *longReader {
	return &longReader{
		reader: newReader(study, options), neededSeries: words.NeededSeries(study), years: []int32{0}, strata: [][]string{nil},
		seriesOf: map[string]int{}, yearOf: map[string]int{}, stratumOf: map[string]int{}, runOf: map[string]*run{},
	}
}

// sampleRows is the number of rows by which the columns are judged.
const sampleRows = 2000

func (r *longReader) read(input io.Reader) error {
	if err := r.options.check(); err != nil {
		return err
	}
	filters, err := parseFilters(r.options.Where)
	if err != nil {
		return err
	}
	source, err := r.open(input)
	if err != nil {
		return err
	}
	// A file that ends early also leaves a broken row, which is not the cause.
	err = r.readRows(source, filters)
	if cause := source.err(); cause != nil {
		return cause
	}
	return err
}

func (r *longReader) readRows(source rowSource, filters []filter) error {
	for len(r.records) < sampleRows {
		row, ok, err := r.nextData(source)
		if err != nil {
			return err
		} else if !ok {
			break
		}
		r.records = append(r.records, record{row.number, slices.Clone(row.fields)})
	}
	if err := r.findSeries(); err != nil {
		return err
	}
	sieves, err := r.sieves(filters)
	if err != nil {
		return err
	}
	add := func(row record) error {
		for _, s := range sieves {
			if !s.passes(row) {
				return nil
			}
		}
		return r.add(row)
	}
	for _, row := range r.records {
		if err := add(row); err != nil {
			return err
		}
	}
	for {
		row, ok, err := r.nextData(source)
		if ok {
			err = add(row)
		}
		if err != nil {
			return err
		} else if !ok {
			break
		}
	}
	for _, s := range sieves {
		if err := s.check(); err != nil {
			return err
		}
	}
	if len(r.runs) == 0 {
		return errors.New("no row has results")
	}
	return r.settleSeries()
}

// findCells reads the cell of each run, and joins the runs whose cells were only written differently.
func (r *longReader) findCells() error {
	r.records = nil
	for _, run := range r.runs {
		r.records = append(r.records, run.first)
	}
	r.findLabels()
	marks := r.decimalMarks()
	for _, c := range r.parameters {
		if marks[c.index] != either && slices.ContainsFunc(r.records, func(row record) bool { return marksOf(row.field(c.index)) == marks[c.index] }) {
			r.marks[c.index] = marks[c.index]
		}
	}
	r.noteThousands(r.records)
	var joined []*run
	var order []fault
	faulty, byIdentity := map[fault][]record{}, map[string]*run{}
	for _, run := range r.runs {
		var faults []fault
		run.cell, faults = r.cell(run.first)
		for _, f := range faults {
			if faulty[f] == nil {
				order = append(order, f)
			}
			faulty[f] = append(faulty[f], run.first)
		}
		identity := fmt.Sprint(r.identity(run.cell), run.cell.GetFirstIteration(), run.cell.GetFailure())
		if earlier := byIdentity[identity]; earlier != nil {
			earlier.piles = append(earlier.piles, run.piles...)
		} else {
			byIdentity[identity], joined = run, append(joined, run)
		}
	}
	r.runs = joined
	var problems []error
	for _, f := range order {
		if errors.Is(f.cause, errMissing) {
			problems = append(problems, fmt.Errorf("column %.60q has no value in %s, so the row names no cell; fill it in, or leave such rows out with --where",
				r.header.fields[f.column.index], r.places(faulty[f])))
		} else {
			problems = append(problems, r.explain(f, faulty[f]))
		}
	}
	return errors.Join(problems...)
}

var errNotAFuture = errors.New("not the number of a future")

// cell reads what a row says of its run: the candidate or the cell, its block, and any failure.
func (r *longReader) cell(row record) (*leadlinev1.Observation, []fault) {
	o, faults := r.observation(row)
	o.Metrics, o.StandardErrors = nil, nil
	if given := r.options.Cell; given != nil {
		o.Parameters, o.Labels = withEntries(o.GetParameters(), given.GetParameters()), withEntries(o.GetLabels(), given.GetLabels())
	}
	read := func(c column) int32 {
		n, ok := r.wholeNumber(row, c.index)
		if (!ok || n < 1) && !isMissing(row.field(c.index)) {
			faults = append(faults, fault{c, errNotAFuture})
		}
		return n
	}
	o.FirstIteration, o.Iterations = read(r.firstFuture), read(r.futureCount)
	return o, faults
}

func withEntries[V any](own, more map[string]V) map[string]V {
	for name, value := range more {
		if own == nil {
			own = map[string]V{}
		}
		own[name] = value
	}
	return own
}

// noteUnread names the lines, the columns and the series that were left out.
func (r *longReader) noteUnread() {
	if r.block == nil && r.unreadCount > 0 {
		more := ""
		if r.unreadCount > len(r.unread) {
			more = fmt.Sprintf(", and %d more", r.unreadCount-len(r.unread))
		}
		r.note("left out %s%s, with no results", r.places(r.unread), more)
	}
	var columns []string
	for i, index := range r.others {
		mentioned := r.block != nil || !r.options.Candidates || slices.Contains(r.filtered, index)
		if !mentioned && slices.ContainsFunc(r.strata[1:], func(texts []string) bool { return texts[i] != "" }) {
			columns = append(columns, r.header.fields[index])
		}
	}
	if len(columns) > 0 {
		r.note("left out %s with no series: %s", words.Count(len(columns), "column"), words.Quoted(columns))
	}
	var surplus []string
	for _, s := range r.series {
		if s.leftOut == tooMany {
			surplus = append(surplus, s.name)
		} else if s.leftOut != "" {
			r.note("left out the series %.60q, which no formula uses, %s", s.name, s.leftOut)
		}
	}
	if len(surplus) > 0 {
		r.note("left out %s, which no formula uses, since a run keeps at most %d series", words.Quoted(surplus), words.MaxSeries)
	}
}
