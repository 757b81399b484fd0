package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A column ties one of the study's names to its place in the table.
type column struct {
	name  string
	index int
}

// A layout says where the table has what the study needs.
type layout struct {
	parameters, metrics []column
	// standardErrors has the metrics' names.
	standardErrors     []column
	candidate, failure int
	iterations         column
	// labels holds the labels of each labelled parameter, or none if any text is one.
	labels map[string][]string
	// percent holds true for the columns to divide by 100, and false for those declared not to be
	// percentages.
	percent map[int]bool
	// taken holds the name for which each column stands.
	taken map[int]string
}

func newReader(study *leadlinev1.Study, options Options) *reader {
	r := &reader{study: study, options: options}
	r.layout = layout{candidate: absent, failure: absent, percent: map[int]bool{}, taken: map[int]string{}}
	r.iterations, r.labels = column{index: absent}, map[string][]string{}
	for _, parameter := range study.GetParameters() {
		if labels := parameter.GetLabels(); len(labels) > 0 {
			r.labels[parameter.GetName()] = labels
		}
		r.parameters = append(r.parameters, column{parameter.GetName(), absent})
	}
	if options.cellsOnly || words.ByFuture(study) {
		return r
	}
	for _, name := range words.NeededMetrics(study) {
		r.metrics = append(r.metrics, column{name, absent})
	}
	return r
}

// needed returns the parameters and the metrics.
func (l layout) needed() []column {
	return slices.Concat(l.parameters, l.metrics)
}

// headerNames returns the names by which the header is recognized.
func (r *reader) headerNames() []string {
	var names []string
	for _, c := range r.needed() {
		names = append(names, c.name)
	}
	if r.options.Candidates {
		names = append(names, CandidateColumn)
	}
	return names
}

// findColumns fills in the layout.
func (r *reader) findColumns() error {
	r.alignHeader()
	var problems []error
	for _, columns := range [][]column{r.parameters, r.metrics} {
		for i := range columns {
			problems = append(problems, r.take(&columns[i]))
		}
	}
	var err error
	if r.options.Candidates {
		if r.candidate, err = r.takeSpare(CandidateColumn); err != nil {
			return err
		}
	}
	// Ids can stand for the parameters, but only for all of them.
	byIDAlone := r.candidate != absent && !slices.ContainsFunc(r.parameters, func(c column) bool { return c.index != absent })
	if byIDAlone {
		r.parameters = nil
	}
	r.parameters = slices.DeleteFunc(r.parameters, func(c column) bool { return c.index == absent && r.conditional(c) })
	var missing []string
	for _, c := range r.needed() {
		if len(matching(r.header, c.name)) == 0 {
			missing = append(missing, c.name)
		}
	}
	if err := errors.Join(append(problems, r.missingColumns(missing...))...); err != nil || r.options.cellsOnly {
		return err
	}
	if err := r.findIterations(); err != nil {
		return err
	}
	if r.failure, err = r.takeFailure(); err != nil {
		return err
	}
	for _, metric := range r.metrics {
		index, err := r.takeSpare(metric.name + StandardErrorSuffix)
		if err != nil {
			return err
		}
		if index != absent {
			r.standardErrors = append(r.standardErrors, column{metric.name, index})
		}
	}
	return r.findPercentColumns()
}

// take finds the column of one of the study's names.
func (r *reader) take(c *column) (err error) {
	if c.index, err = r.find(c.name); err != nil || c.index == absent {
		return err
	}
	if other, ok := r.taken[c.index]; ok && other != c.name {
		return fmt.Errorf("column %.60q would be both %q and %q", r.header.fields[c.index], other, c.name)
	}
	r.taken[c.index] = c.name
	return nil
}

// takeSpare finds an optional column, unless the study has its own use for it.
func (r *reader) takeSpare(name string) (int, error) {
	index, err := r.find(name)
	if _, ok := r.taken[index]; err != nil || ok || index == absent {
		return absent, err
	}
	r.taken[index] = name
	return index, nil
}

// takeFailure finds the column of reasons. One of that name with only numbers, such as a
// count of failed replicates, is not it.
func (r *reader) takeFailure() (int, error) {
	index, err := r.takeSpare(FailureColumn)
	inWords := func(text string) bool { return isReason(text) && !IsNumber(text) }
	if index != absent && !slices.ContainsFunc(values(r.records, index), inWords) {
		delete(r.taken, index)
		return absent, nil
	}
	return index, err
}

func (r *reader) findPercentColumns() error {
	for i, name := range slices.Concat(r.options.Percent, r.options.NotPercent) {
		index, err := r.require(name)
		if err != nil {
			return err
		}
		r.percent[index] = i < len(r.options.Percent)
	}
	for _, c := range r.standardErrors {
		if metric, _ := r.find(c.name); r.percent[metric] {
			r.percent[c.index] = true
		}
	}
	return nil
}
