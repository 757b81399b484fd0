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
	groups, conflicting := map[string][]record{}, map[string]bool{}
	first := map[string]*leadlinev1.Observation{}
	for _, e := range entries {
		o, key := e.observation, r.identity(e.observation)
		groups[key] = append(groups[key], e.record)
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
		return nil, r.explainConflicts(conflicts, groups)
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
	parts := make([]string, len(r.parameters))
	for i, c := range r.parameters {
		parts[i] = c.name + "=" + formatNumber(Round(o.GetParameters()[c.name]))
	}
	return "the cell " + strings.Join(parts, ", ")
}

func (r *reader) explainConflicts(conflicts []string, groups map[string][]record) error {
	message := fmt.Sprintf("%s give different results for %s", r.places(groups[conflicts[0]]), conflicts[0])
	if len(conflicts) > 1 {
		message += fmt.Sprintf(", and so it is for %d more", len(conflicts)-1)
	}
	remedy := "remove the wrong rows, or add the parameter that tells them apart"
	if columns := r.distinguishing(conflicts, groups); len(columns) > 0 {
		var headings []string
		for _, column := range columns {
			headings = append(headings, r.header.fields[column])
		}
		example := headings[0] + "=" + groups[conflicts[0]][0].field(columns[0])
		remedy = fmt.Sprintf("such rows differ in %s: choose among them, as with --where %.130q", words.Quoted(headings), example)
		if !r.options.Candidates {
			remedy += ", or name the column in --parameters"
		}
	}
	if r.options.Candidates {
		remedy += "; if they are replicates, declare the metric noisy in the study"
	}
	return fmt.Errorf("%s; %s", message, remedy)
}

// distinguishing returns the unused columns that differ within a conflict and look like settings
// or scenarios, in that they have few values. Those with text come first, and alone.
func (r *reader) distinguishing(conflicts []string, groups map[string][]record) []int {
	var texts, numbers []int
	for column, heading := range r.header.fields {
		_, taken := r.taken[column]
		levels := values(r.records, column)
		differs := func(key string) bool { return len(values(groups[key], column)) > 1 }
		switch {
		case taken || heading == "" || len(levels) > min(12, max(2, len(r.records)/2)) || !slices.ContainsFunc(conflicts, differs):
		case slices.ContainsFunc(levels, isNumber):
			numbers = append(numbers, column)
		default:
			texts = append(texts, column)
		}
	}
	if len(texts) > 0 {
		return texts
	}
	return numbers
}
