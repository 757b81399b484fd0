package table

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// dropRepeats keeps the first of entries that say the same of one cell or candidate, and refuses
// entries that disagree, unless they are replicates.
func (r *reader) dropRepeats(entries []entry) ([]entry, error) {
	noisy := r.options.Replicates || slices.ContainsFunc(r.study.GetMetrics(), func(m *leadlinev1.Metric) bool {
		return m.GetNoisy() || m.GetNoiseSd() > 0
	})
	var kept []entry
	var copies []record
	var conflicts []string
	groups, conflicting := map[string][]entry{}, map[string]bool{}
	first := map[string]*leadlinev1.Observation{}
	for _, e := range entries {
		o, key := e.observation, r.identity(e.observation)
		groups[key] = append(groups[key], e)
		switch earlier := first[key]; {
		case earlier == nil:
			first[key] = o
			kept = append(kept, e)
		case o.GetCandidateId() == "" && noisy:
			kept = append(kept, e)
		case maps.Equal(earlier.GetMetrics(), o.GetMetrics()):
			copies = append(copies, e.record)
		case o.GetCandidateId() == "" && r.options.Candidates && hasStandardError(earlier) && hasStandardError(o):
			kept = append(kept, e)
		case !conflicting[key]:
			conflicting[key] = true
			conflicts = append(conflicts, key)
		}
	}
	if len(conflicts) > 0 {
		whole := make([]conflict, len(conflicts))
		for i, key := range conflicts {
			whole[i] = conflict{key, groups[key]}
		}
		return kept, r.explainConflicts(whole)
	}
	if len(copies) > 0 {
		r.note("left out %s, with the same cell and results as an earlier row", r.places(copies))
	}
	return kept, nil
}

func hasStandardError(o *leadlinev1.Observation) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(o.GetStandardErrors())), func(e float64) bool { return e > 0 })
}

// identity names an observation's candidate, or else its cell.
func (r *reader) identity(o *leadlinev1.Observation) string {
	if id := o.GetCandidateId(); id != "" {
		return fmt.Sprintf("candidate %.200q", id)
	}
	var parts []string
	for _, c := range r.parameters {
		if label, ok := o.GetLabels()[c.name]; ok {
			parts = append(parts, c.name+"="+words.Label(label))
		} else if number, ok := o.GetParameters()[c.name]; ok {
			parts = append(parts, c.name+"="+formatNumber(Round(number)))
		}
	}
	if n := o.GetIterations(); n > 0 && r.iterations.index != absent && n != r.study.GetIterations().GetFull() {
		parts = append(parts, fmt.Sprintf("%s=%d", r.iterations.name, n))
	}
	return "the cell " + strings.Join(parts, ", ")
}
