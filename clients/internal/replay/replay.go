// Package replay plays a finished table of results as the simulator of a study, to show what the
// search would have found and at what cost.
package replay

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	"github.com/leadline-opt/leadline/core"
)

// A Table is a study with the result of every cell.
type Table struct {
	study *leadlinev1.Study
	// results holds each cell's observation, by key.
	results map[string]*leadlinev1.Observation
	// series holds all futures of each cell, by key, in a study with statistics.
	series map[string][]core.Series
	truth  *truth
}

// New makes a table of rows that name different cells. The study's parameters need only names:
// they get the table's labels, and its levels if it has every combination. Otherwise the study
// gets its cells as points.
func New(study *leadlinev1.Study, rows []table.Row) *Table {
	t := &Table{study: proto.CloneOf(study), results: map[string]*leadlinev1.Observation{}}
	cells := make([]*leadlinev1.Observation, len(rows))
	for i, row := range rows {
		// Standard errors are left out: a table gives the same result however often it is asked.
		point := table.CellOf(row.Observation)
		cells[i] = &leadlinev1.Observation{
			Parameters: point.GetParameters(), Labels: point.GetLabels(), Metrics: row.Observation.GetMetrics(), Failure: row.Observation.GetFailure(),
		}
		t.results[key(point, words.ParameterNames(study))] = cells[i]
		t.study.Points = append(t.study.Points, point)
	}

	combinations := 1.0
	for _, parameter := range t.study.GetParameters() {
		for _, level := range groups(cells, []string{parameter.GetName()}) {
			if label, ok := level[0].GetLabels()[parameter.GetName()]; ok {
				parameter.Labels = append(parameter.Labels, label)
			} else if number, ok := level[0].GetParameters()[parameter.GetName()]; ok {
				parameter.Values = append(parameter.Values, number)
			} else {
				combinations = 0 // Some cells lack the parameter.
			}
		}
		slices.Sort(parameter.GetValues())
		slices.Sort(parameter.GetLabels()) // so that the search does not depend on the order of the rows
		combinations *= float64(len(parameter.GetValues()) + len(parameter.GetLabels()))
	}
	if combinations == float64(len(rows)) {
		t.study.Points = nil
	} else {
		for _, parameter := range t.study.GetParameters() {
			parameter.Values = nil
		}
	}
	t.truth = newTruth(t.study, cells)
	return t
}

// Study returns the study with the table's cells.
func (t *Table) Study() *leadlinev1.Study { return t.study }

// Cells returns the number of cells.
func (t *Table) Cells() int { return len(t.results) }

// Best returns the first of the best safe rules of the whole table, or nil if none is safe.
func (t *Table) Best() *Rule { return t.truth.overall.Best }

// simulate looks a candidate up.
func (t *Table) simulate(candidate *leadlinev1.Candidate) (*leadlinev1.Observation, error) {
	o, ok := t.results[key(candidate, words.ParameterNames(t.study))]
	if !ok {
		return nil, fmt.Errorf("the server suggested %s, which is not in the table", words.Cell(t.study, candidate))
	}
	if series := t.series[key(candidate, words.ParameterNames(t.study))]; series != nil {
		return &leadlinev1.Observation{CandidateId: candidate.GetId(), Labels: o.GetLabels(), Series: block(series, candidate)}, nil
	}
	return &leadlinev1.Observation{CandidateId: candidate.GetId(), Labels: o.GetLabels(), Metrics: o.GetMetrics(), Failure: o.GetFailure()}, nil
}
