package cli

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// Saving a table costs digits: R keeps 15, and a spreadsheet as few as it shows. Where an id
// vouches for a cell, few are needed.
const (
	sameNumber    = 1e-12
	sameCandidate = 1e-5
)

// newRows returns the rows that a study does not have yet. Each observation accounts for one row,
// so equal replicates stay apart. Unless replicates are expected, it refuses a row that
// contradicts an observation.
func newRows(study *leadlinev1.Study, candidates []*leadlinev1.Candidate, observations []*leadlinev1.Observation, rows []table.Row, replicates bool) ([]table.Row, error) {
	byID := map[string]*leadlinev1.Candidate{}
	for _, candidate := range candidates {
		byID[candidate.GetId()] = candidate
	}
	byCell := map[string][]*leadlinev1.Observation{}
	for _, observation := range observations {
		key := cellKey(study, observation)
		byCell[key] = append(byCell[key], observation)
	}
	replicates = replicates || slices.ContainsFunc(observations, hasNoise) ||
		slices.ContainsFunc(study.GetMetrics(), func(m *leadlinev1.Metric) bool { return m.GetNoisy() || m.GetNoiseSd() > 0 })

	var fresh []table.Row
	used := map[*leadlinev1.Observation]bool{}
	for _, row := range rows {
		told := row.Observation
		identify(told, byID[told.GetCandidateId()])
		var same, other *leadlinev1.Observation
		for _, stored := range byCell[cellKey(study, told)] {
			switch {
			case used[stored] || !maps.EqualFunc(stored.GetParameters(), told.GetParameters(), within(sameNumber)):
			case told.GetCandidateId() != "" && told.GetCandidateId() != stored.GetCandidateId():
			case sameResult(study, stored, told):
				same = stored
			case stored.GetFailure() == "" && told.GetFailure() == "":
				other = stored
			}
		}
		switch {
		case same != nil:
			used[same] = true
		case other == nil || told.GetCandidateId() == "" && (replicates || hasNoise(told)):
			fresh = append(fresh, row)
		default:
			return nil, contradiction(study, row, other)
		}
	}
	return fresh, nil
}

// identify settles what a row is about. An id that is not this study's, or whose cell is another,
// came with the table from elsewhere, and the parameters count.
func identify(told *leadlinev1.Observation, candidate *leadlinev1.Candidate) {
	switch given := told.GetParameters(); {
	case len(given) == 0 || maps.EqualFunc(given, candidate.GetParameters(), within(sameCandidate)):
		told.Parameters = candidate.GetParameters()
	default:
		told.CandidateId = ""
	}
}

// cellKey is the same for cells that differ only by rounding, and for few others.
func cellKey(study *leadlinev1.Study, observation *leadlinev1.Observation) string {
	var key []byte
	for _, parameter := range study.GetParameters() {
		key = fmt.Appendf(key, "%.8g ", observation.GetParameters()[parameter.GetName()]+0) // +0 turns -0 into 0
		key = fmt.Appendf(key, "%q", observation.GetLabels()[parameter.GetName()])
	}
	return string(key)
}

func within(tolerance float64) func(a, b float64) bool {
	return func(a, b float64) bool { return math.Abs(a-b) <= tolerance*max(math.Abs(a), math.Abs(b)) }
}

func sameResult(study *leadlinev1.Study, a, b *leadlinev1.Observation) bool {
	differs := func(name string) bool { return !within(sameNumber)(a.GetMetrics()[name], b.GetMetrics()[name]) }
	return (a.GetFailure() == "") == (b.GetFailure() == "") && !slices.ContainsFunc(drive.NeededMetrics(study), differs)
}

func hasNoise(observation *leadlinev1.Observation) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(observation.GetStandardErrors())), func(e float64) bool { return e > 0 })
}

func contradiction(study *leadlinev1.Study, row table.Row, stored *leadlinev1.Observation) error {
	remedy := fmt.Sprintf("if the earlier one is wrong, take it out with \"leadline withdraw STUDY %s\"", stored.GetId())
	if row.Observation.GetCandidateId() == "" {
		remedy += ", and if both are runs of a noisy simulator, add --replicates"
	}
	metrics := drive.NeededMetrics(study)
	return fmt.Errorf("%s gives %s for %s, which already has the different result %s; %s", row.Place,
		words.Values(metrics, row.Observation.GetMetrics()), words.Cell(study, stored),
		words.Values(metrics, stored.GetMetrics()), remedy)
}
