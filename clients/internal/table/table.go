// Package table reads simulation results from tables as people save them, and writes CSV that is
// safe to open in a spreadsheet.
//
// [Read] finds out the format, the encoding, the separator, the decimal mark and the header by
// itself. Where a file could mean two things it does not guess: the error names the rows and the
// flag of [Options.AddFlags] that settles it.
package table

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/pflag"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// The columns that a table may have besides parameters and metrics.
const (
	// CandidateColumn holds the id of the candidate that a row answers.
	CandidateColumn = "candidate_id"
	// FailureColumn holds the reason why a row has no metrics.
	FailureColumn = "failure"
	// StandardErrorSuffix follows a metric's name in the column of its standard errors.
	StandardErrorSuffix = "_se"
)

// maxBytes bounds a file, and a workbook once unpacked.
const maxBytes = 512 << 20

// Options say which rows to read, and settle what a file leaves open.
type Options struct {
	// Where holds filters such as OM=Baseline. A row must pass all, except that several values
	// for one column are alternatives.
	Where []string
	// Sheet names the sheet of a workbook. By default it is the one with the needed columns.
	Sheet string
	// Decimal is "point" or "comma". By default the numbers themselves decide.
	Decimal string
	// Missing says what becomes of a row with NA or Inf in a needed column: "refuse" (the
	// default), "skip", or "failed" to make it a failure.
	Missing string
	// Percent names columns to divide by 100, and NotPercent columns that only look as if they
	// should be.
	Percent, NotPercent []string

	// Candidates reads [CandidateColumn]. A row with an id needs no parameters, and is left out
	// while all its metrics are blank.
	Candidates bool
	// Replicates allows rows that repeat a cell with different results. A study with a noisy
	// metric, standard errors and different candidate ids allow them too.
	Replicates bool
	// Ignore names the columns that Leadline writes beside results. They are no further metrics.
	Ignore []string

	// TextIsLabels takes a parameter for a labelled one if its column holds text, and Labels names
	// those that are so whatever it holds. Any text is then a label.
	TextIsLabels bool
	Labels       []string

	// Cell gives the parameters for which a table of futures has no column.
	Cell *leadlinev1.Point
	// Asked holds the study's candidates by their ids, since a block may number its futures from 1.
	Asked map[string]*leadlinev1.Candidate

	// cellsOnly reads no results, for a caller that has no flags to offer.
	cellsOnly bool
}

// AddFlags adds the flags to which the errors of [Read] refer.
func (o *Options) AddFlags(flags *pflag.FlagSet) {
	flags.StringArrayVar(&o.Where, "where", nil, "read only the rows where `COLUMN=VALUE` (or != < <= > >=); may be repeated")
	flags.StringVar(&o.Sheet, "sheet", "", "`name` of the workbook's sheet (default: the one with the needed columns)")
	flags.StringVar(&o.Decimal, "decimal", "", "the decimal `mark`, point or comma (default: as the numbers show)")
	flags.StringVar(&o.Missing, "missing", "refuse", "`what` to do with rows that have NA or Inf: refuse, skip, or count as failed")
	flags.StringArrayVar(&o.Percent, "percent", nil, "divide this `column` by 100; may be repeated")
	flags.StringArrayVar(&o.NotPercent, "not-percent", nil, "take this `column` as it is, though it looks like percentages; may be repeated")
}

func (o Options) check() error {
	if !slices.Contains([]string{"", "point", "comma"}, o.Decimal) {
		return fmt.Errorf("--decimal is %q; it must be point or comma", o.Decimal)
	}
	if !slices.Contains([]string{"", "refuse", "skip", "failed"}, o.Missing) {
		return fmt.Errorf("--missing is %q; it must be refuse, skip or failed", o.Missing)
	}
	return nil
}

// Results are the observations of a table.
type Results struct {
	// Rows are in the order of the file. Without an error there is at least one.
	Rows []Row
	// Notes says what was left out or assumed. Show them to the user.
	Notes []string
}

// A Row is an observation with its place in the file, such as "line 12".
type Row struct {
	Observation *leadlinev1.Observation
	Place       string
}

// ReadFile is [Read] for a file. Its errors begin with the path.
func ReadFile(path string, study *leadlinev1.Study, options Options) (*Results, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	results, err := Read(file, study, options)
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return results, err
}

// Read returns an observation for each row of a CSV, TSV or xlsx table, which may be
// compressed. Of the study it uses the
// parameters' names and labels, the needed metrics, its iterations and whether a metric is noisy; the
// observations use the study's spelling of each name. Other numeric columns become further
// metrics. Whether a cell is on the study's grid is left to the server, so if only some rows are at
// fault, the others come with the error.
func Read(input io.Reader, study *leadlinev1.Study, options Options) (*Results, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	filters, err := parseFilters(options.Where)
	if err != nil {
		return nil, err
	}
	unpacked, err := unpack(input)
	if err != nil {
		return nil, err
	}
	content, err := readAll(unpacked)
	if err != nil {
		return nil, err
	}

	r := newReader(study, options)
	if r.sheet, err = open(content, r.headerNames(), options.Sheet); err != nil {
		return nil, err
	}
	if err := r.findColumns(); err != nil {
		return nil, err
	}
	if err := r.dropNonData(); err != nil {
		return nil, err
	}
	r.marks = r.decimalMarks()
	if err := r.filter(filters); err != nil {
		return nil, err
	}
	r.findLabels()
	r.findOnlyFor()
	if err := r.checkOneLength(); err != nil {
		return nil, err
	}
	entries, unreadable := r.entries()
	percentages := r.checkPercentages(entries)
	entries, conflicts := r.dropRepeats(entries)
	if err := errors.Join(unreadable, percentages, conflicts); err != nil {
		return &Results{Rows: r.rows(entries)}, err
	}
	if len(entries) == 0 {
		return nil, errors.New("no row has results")
	}
	r.noteLengths(entries)
	if !options.cellsOnly {
		r.addFurtherMetrics(entries)
	}
	return &Results{Rows: r.rows(entries), Notes: r.notes}, nil
}

func (r *reader) rows(entries []entry) []Row {
	rows := make([]Row, len(entries))
	for i, e := range entries {
		rows[i] = Row{e.observation, r.place(e.record)}
	}
	return rows
}

// A reader turns the records of a sheet into observations.
type reader struct {
	*sheet
	layout
	study   *leadlinev1.Study
	options Options
	// units is the row below the header, if it holds no data.
	units record
	// marks holds the decimal mark of each column.
	marks []mark
	// filtered holds the columns that the filters read.
	filtered []int
	notes    []string
}

func (r *reader) note(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}
