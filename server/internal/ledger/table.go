package ledger

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// Saving a table costs digits: R keeps 15, and a spreadsheet as few as it shows. Where an id
// vouches for a cell, few are needed.
const (
	sameNumber    = 1e-12
	sameCandidate = 1e-5
)

func near(tolerance float64) func(a, b float64) bool {
	return func(a, b float64) bool { return math.Abs(a-b) <= tolerance*max(math.Abs(a), math.Abs(b)) }
}

// A table judges the rows of one request by what the study has, and by the rows before them.
type table struct {
	settings   *study.Settings
	limits     []core.Constraint
	replicates bool
	byCell     map[string][]*pb.Observation
	// claimed holds the observations that some row has been taken for, and added those that were rows.
	claimed, added map[*pb.Observation]bool
	// noisy says that runs of one cell are expected to differ.
	noisy bool
	// length is the metric "iterations" of the runs that have one, or 0.
	length float64
}

func (t *Transaction) newTable(replicates bool) (*table, error) {
	rows := &table{
		settings: t.Settings, limits: study.CoreProblem(t.Settings.Study).Constraints,
		replicates: replicates, noisy: replicates || t.Settings.DeclaresNoise(),
		byCell: map[string][]*pb.Observation{}, claimed: map[*pb.Observation]bool{}, added: map[*pb.Observation]bool{},
	}
	if t.Settings.ByFuture() {
		return rows, nil // A block is compared with the others of its cell as it comes.
	}
	for o, err := range t.Observations(t.Study, 0) {
		if err != nil {
			return nil, err
		}
		rows.byCell[rows.key(o)] = append(rows.byCell[rows.key(o)], o)
		if n, given := rows.lengthOf(o); given {
			rows.length = n
		}
	}
	return rows, nil
}

// add takes note of a row that has been stored.
func (t *table) add(o *pb.Observation) {
	t.byCell[t.key(o)], t.claimed[o], t.added[o] = append(t.byCell[t.key(o)], o), true, true
}

// nameOf gives no id for a row, since the request may yet be refused.
func (t *table) nameOf(o *pb.Observation) string {
	if t.added[o] {
		return "an earlier row"
	}
	return "the observation " + o.GetId()
}

// key is the same for cells that differ only by rounding, and for few others.
func (t *table) key(p study.Point) string {
	var key []byte
	numbers, labels := t.settings.WithoutAbsent(p) // An update may have added an only_for.
	for _, name := range t.settings.Names {
		key = fmt.Appendf(key, "%.8g%q", numbers[name]+0, labels[name]) // -0 + 0 is 0.
	}
	return string(key)
}

// runsAt returns the observations at a row's cell that are as long as it, if it gives a length.
func (t *table) runsAt(row *pb.Observation) []*pb.Observation {
	return slices.DeleteFunc(slices.Clone(t.byCell[t.key(row)]), func(o *pb.Observation) bool {
		numbers, _ := t.settings.WithoutAbsent(o)
		return !maps.EqualFunc(numbers, row.GetParameters(), near(sameNumber)) ||
			row.GetIterations() > 0 && t.settings.Length(int(o.GetIterations())) != row.GetIterations()
	})
}

// known returns the observation that a row repeats, or nil. Under noise each stands for one row,
// so that equal replicates stay apart.
func (t *table) known(row *pb.Observation, c *pb.Candidate) *pb.Observation {
	var found *pb.Observation
	for _, o := range t.runsAt(row) {
		switch {
		case c != nil && o.GetCandidateId() != c.GetId():
		case c == nil && t.noisy && t.claimed[o], t.replicates && study.Withdrawn(o), !t.sameResult(o, row):
		case found == nil || study.Withdrawn(found):
			found = o
		}
	}
	t.claimed[found] = true
	return found
}

// sameResult allows for rounding, unless that crosses a limit or the runs could be replicates.
func (t *table) sameResult(a, b *pb.Observation) bool {
	return study.IsFailure(a) == study.IsFailure(b) && !slices.ContainsFunc(t.settings.SearchedMetrics(), func(name string) bool {
		x, y := a.GetMetrics()[name], b.GetMetrics()[name]
		return !near(sameNumber)(x, y) && (t.noisy || hasErrors(b) || !core.Agree(x, y) || !study.BreaksAlike(t.limits, name, x, y))
	})
}

// contradicted returns a run of the row's cell with other results, unless noise was to be expected.
func (t *table) contradicted(row *pb.Observation) *pb.Observation {
	if t.noisy || study.IsFailure(row) || hasErrors(row) {
		return nil
	}
	for _, o := range t.runsAt(row) {
		if study.HasMetrics(o) && !hasErrors(o) && !t.sameResult(o, row) {
			return o
		}
	}
	return nil
}

func hasErrors(o *pb.Observation) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(o.GetStandardErrors())), func(e float64) bool { return e > 0 })
}

// resultText writes the searched metrics of a run for a message.
func resultText(s *study.Settings, o *pb.Observation) string {
	searched := maps.Clone(o.GetMetrics())
	maps.DeleteFunc(searched, func(name string, _ float64) bool { return !slices.Contains(s.SearchedMetrics(), name) })
	return study.ShowNumbers(searched)
}
