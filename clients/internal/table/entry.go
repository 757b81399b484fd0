package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// An entry is a record with the observation that it holds.
type entry struct {
	record      record
	observation *leadlinev1.Observation
}

// A fault is a way in which a column's text is not a value.
type fault struct {
	column column
	cause  error
}

var errMissing = errors.New("no finite value")

// entries returns the records that can be read, and an error with the faults of all others.
func (r *reader) entries() ([]entry, error) {
	records, slipped := r.checkWidths(r.dropUnfinished())
	problems := []error{slipped, r.checkFailures(records)}
	var entries []entry
	var skipped, failed []record
	var order []fault
	faulty := map[fault][]record{}
	for _, record := range records {
		o, faults := r.observation(record)
		onlyMissing := len(faults) > 0 && !slices.ContainsFunc(faults, func(f fault) bool { return !errors.Is(f.cause, errMissing) })
		switch {
		case len(faults) == 0:
			entries = append(entries, entry{record, o})
		case onlyMissing && r.options.Missing == "skip":
			skipped = append(skipped, record)
		case onlyMissing && r.options.Missing == "failed" && slices.Contains(r.metrics, faults[0].column):
			o.Failure = fmt.Sprintf("%s is %q", faults[0].column.name, record.field(faults[0].column.index))
			o.Metrics, o.StandardErrors = nil, nil
			entries, failed = append(entries, entry{record, o}), append(failed, record)
		default:
			for _, f := range faults {
				if faulty[f] == nil {
					order = append(order, f)
				}
				faulty[f] = append(faulty[f], record)
			}
		}
	}
	for _, f := range order {
		problems = append(problems, r.explain(f, faulty[f]))
	}
	if len(skipped) > 0 {
		r.note("left out %s, with no finite value in a needed column", r.places(skipped))
	}
	if len(failed) > 0 {
		r.note("counted %s as failed", r.places(failed))
	}
	r.noteThousands(records)
	return entries, errors.Join(problems...)
}

// dropUnfinished returns the records other than candidates whose results are still blank.
func (r *reader) dropUnfinished() []record {
	var finished, unfinished []record
	for _, record := range r.records {
		filled := func(c column) bool { return record.field(c.index) != "" }
		if record.field(r.candidate) == "" || r.reason(record) != "" || slices.ContainsFunc(r.metrics, filled) {
			finished = append(finished, record)
		} else {
			unfinished = append(unfinished, record)
		}
	}
	if len(unfinished) > 0 {
		r.note("left out %s, with no results yet", r.places(unfinished))
	}
	return finished
}

// reason returns why a record failed, or "".
func (r *reader) reason(record record) string {
	if text := record.field(r.failure); isReason(text) {
		return text
	}
	return ""
}

func isReason(text string) bool {
	return !isMissing(text) && !slices.Contains([]string{"0", "false", "no", "ok"}, strings.ToLower(text))
}

// checkFailures refuses records that claim both to have failed and to have every metric.
func (r *reader) checkFailures(records []record) error {
	both := slices.DeleteFunc(slices.Clone(records), func(record record) bool {
		return r.reason(record) == "" || slices.ContainsFunc(r.metrics, func(c column) bool { return !IsNumber(record.field(c.index)) })
	})
	if len(both) == 0 {
		return nil
	}
	return fmt.Errorf("column %.60q has %s in %s, where there are results too; blank either, or rename the column if it means something else",
		r.header.fields[r.failure], words.Quoted(values(both, r.failure)), r.places(both))
}

// observation reads one record. The faults of parameters come first.
func (r *reader) observation(record record) (*leadlinev1.Observation, []fault) {
	var faults []fault
	read := func(columns []column, optional bool) map[string]float64 {
		numbers := make(map[string]float64, len(columns))
		for _, c := range columns {
			if value, err := r.number(record, c.index); err == nil {
				numbers[c.name] = value
			} else if !optional || !errors.Is(err, errMissing) {
				faults = append(faults, fault{c, err})
			}
		}
		return numbers
	}
	o := &leadlinev1.Observation{Failure: r.reason(record)}
	if id := record.field(r.candidate); !isMissing(id) {
		o.CandidateId = id
	} else if r.parameters == nil {
		faults = append(faults, fault{column{CandidateColumn, r.candidate}, errMissing})
	}
	given := func(c column) bool {
		text := record.field(c.index)
		return !isMissing(text) || r.isLabelled(c) && !isBlank(text)
	}
	if o.CandidateId == "" || slices.ContainsFunc(r.parameters, given) {
		o.Parameters = read(slices.DeleteFunc(slices.Clone(r.parameters), r.isLabelled), false)
		for _, c := range r.parameters {
			if !r.isLabelled(c) {
				continue
			}
			label, err := r.label(record, c)
			if err != nil {
				faults = append(faults, fault{c, err})
			}
			if o.Labels == nil {
				o.Labels = map[string]string{}
			}
			o.Labels[c.name] = label
		}
		faults = r.excuseAbsent(o, faults)
	}
	var err error
	if o.Iterations, err = r.length(record); err != nil {
		faults = append(faults, fault{r.iterations, err})
	}
	if o.Failure == "" {
		o.Metrics, o.StandardErrors = read(r.metrics, false), read(r.standardErrors, true)
	}
	return o, faults
}

func (r *reader) number(record record, column int) (float64, error) {
	text := record.field(column)
	value, err := parseNumber(text, r.marks[column], r.percent[column])
	if err != nil && isMissing(text) {
		return 0, errMissing
	}
	return value, err
}

// explain says which records have a fault, and what to do.
func (r *reader) explain(f fault, records []record) error {
	texts := values(records, f.column.index)
	found := fmt.Sprintf("%.60q has %s in %s", r.header.fields[f.column.index], words.Quoted(texts[:min(len(texts), 3)]), r.places(records))
	switch {
	case errors.Is(f.cause, errUnknownLabel):
		return fmt.Errorf("column %s, %s", found, r.adviseLabel(f.column, texts[0]))
	case errors.Is(f.cause, errNotAFuture):
		return fmt.Errorf("column %s, which is not a whole number from 1 up", found)
	case errors.Is(f.cause, errNotALength):
		return fmt.Errorf("column %s, which is not a whole number from 1 to the %d of a full run", found, r.study.GetIterations().GetFull())
	case r.options.cellsOnly && r.isLabelled(f.column):
		return fmt.Errorf("column %s, where a label is needed", found)
	case r.options.cellsOnly:
		return fmt.Errorf("column %s; write a finite number there, with a decimal point and no mark between thousands", found)
	case errors.Is(f.cause, errAmbiguous):
		return fmt.Errorf("column %s, where the mark could be decimal or divide thousands; say --decimal point or --decimal comma", found)
	case errors.Is(f.cause, errNotANumber) && r.options.Decimal != "":
		return fmt.Errorf("column %s, which is not a number with a decimal %s; correct the file or --decimal", found, r.options.Decimal)
	case errors.Is(f.cause, errNotANumber) && r.options.TextIsLabels && slices.Contains(r.parameters, f.column):
		return fmt.Errorf("column %s, which is not a number; write the number alone, leave such rows out with --where, "+
			"or take the column as text with --labels %q", found, f.column.name)
	case errors.Is(f.cause, errNotANumber):
		return fmt.Errorf("column %s, which is not a number; write the number alone, or leave such rows out with --where", found)
	case slices.Contains(r.metrics, f.column):
		return fmt.Errorf("column %s, where a finite number is needed; fill it in, leave such rows out with --missing skip, "+
			"or count them as failed simulations with --missing failed", found)
	}
	return fmt.Errorf("column %s, which names no cell; fill it in, or leave such rows out with --missing skip or --where", found)
}

// noteThousands points out where a lone mark was taken to divide thousands, because of the other
// numbers of the table.
func (r *reader) noteThousands(records []record) {
	if r.options.Decimal != "" {
		return
	}
	for _, c := range slices.DeleteFunc(r.needed(), r.isLabelled) {
		divider := map[mark]string{point: ",", comma: "."}[r.marks[c.index]]
		for _, record := range records {
			if text := record.field(c.index); divider != "" && strings.Contains(text, divider) && ambiguous(text) {
				r.note("in column %q, %q divides thousands, as in %q (%s); if not, say so with --decimal", c.name, divider, text, r.place(record))
				break
			}
		}
	}
}
