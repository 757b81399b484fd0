// Package replay plays a finished table of results as the simulator of a study, to show what the
// search would have found and at what cost.
package replay

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/table"
)

// A Table is a study with the result of every cell.
type Table struct {
	study *leadlinev1.Study
	// results holds each cell's observation, by key.
	results map[string]*leadlinev1.Observation
	best    *leadlinev1.Observation
}

// New makes a table of rows that name different cells. The study's parameters need only names:
// they get the table's levels if it has every combination, and otherwise the study gets its
// cells as points.
func New(study *leadlinev1.Study, rows []table.Row) *Table {
	t := &Table{study: proto.CloneOf(study), results: map[string]*leadlinev1.Observation{}}
	levels := map[string]map[float64]bool{}
	for _, parameter := range study.GetParameters() {
		levels[parameter.GetName()] = map[float64]bool{}
	}
	for _, row := range rows {
		// Standard errors are left out: a table gives the same result however often it is asked.
		o := &leadlinev1.Observation{
			Parameters: map[string]float64{}, Metrics: row.Observation.GetMetrics(), Failure: row.Observation.GetFailure(),
		}
		for name := range levels {
			o.Parameters[name] = table.Round(row.Observation.GetParameters()[name])
			levels[name][o.Parameters[name]] = true
		}
		t.results[t.key(o.Parameters)] = o
		t.study.Points = append(t.study.Points, &leadlinev1.Point{Parameters: o.Parameters})
		if t.safe(o) && (t.best == nil || t.shortfall(o.Metrics) < 0) {
			t.best = o
		}
	}

	combinations := 1.0
	for _, values := range levels {
		combinations *= float64(len(values))
	}
	if combinations == float64(len(rows)) {
		t.study.Points = nil
		for _, parameter := range t.study.GetParameters() {
			parameter.Values = slices.Sorted(maps.Keys(levels[parameter.GetName()]))
		}
	}
	return t
}

// Cells returns the number of cells.
func (t *Table) Cells() int { return len(t.results) }

// Best returns the first of the best safe cells of the whole table, or nil if none is safe.
func (t *Table) Best() *leadlinev1.Observation { return t.best }

func (t *Table) key(parameters map[string]float64) string {
	values := make([]float64, len(t.study.GetParameters()))
	for i, parameter := range t.study.GetParameters() {
		values[i] = table.Round(parameters[parameter.GetName()])
	}
	return fmt.Sprint(values)
}

// simulate looks a candidate up.
func (t *Table) simulate(candidate *leadlinev1.Candidate) (*leadlinev1.Observation, error) {
	o, ok := t.results[t.key(candidate.GetParameters())]
	if !ok {
		return nil, fmt.Errorf("the server suggested %v, which is not in the table", candidate.GetParameters())
	}
	return &leadlinev1.Observation{CandidateId: candidate.GetId(), Metrics: o.GetMetrics(), Failure: o.GetFailure()}, nil
}

func (t *Table) safe(o *leadlinev1.Observation) bool {
	return o.GetFailure() == "" && !slices.ContainsFunc(t.study.GetConstraints(), func(c *leadlinev1.Constraint) bool {
		value := o.GetMetrics()[c.GetMetric()]
		return c.Max != nil && value > c.GetMax() || c.Min != nil && value < c.GetMin()
	})
}

// shortfall is how much worse than the best cell's an objective is.
func (t *Table) shortfall(metrics map[string]float64) float64 {
	objective := t.study.GetObjective()
	difference := t.best.GetMetrics()[objective.GetMetric()] - metrics[objective.GetMetric()]
	if objective.GetGoal() == leadlinev1.Goal_GOAL_MINIMIZE {
		return -difference
	}
	return difference
}

// judge compares an answer with the whole table. A tie with the best cell is right, and so is no
// answer where no cell is safe. The miss is in percent of the best objective; it is 100 where
// there is no answer, or that objective is 0.
func (t *Table) judge(answer *leadlinev1.SimulatedCell) (right bool, miss float64) {
	if answer == nil && t.best == nil {
		return true, 0
	}
	// The table's own row decides, whatever the server says of the cell.
	row := t.results[t.key(answer.GetParameters())]
	if answer == nil || row == nil || !t.safe(row) {
		return false, 100
	}
	shortfall := t.shortfall(row.GetMetrics())
	size := math.Abs(t.best.GetMetrics()[t.study.GetObjective().GetMetric()])
	switch {
	case shortfall == 0:
		return true, 0
	case size == 0:
		return false, 100
	}
	return false, 100 * shortfall / size
}
