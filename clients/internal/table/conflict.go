package table

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

// A conflict holds the entries of one cell or candidate, of which some disagree.
type conflict struct {
	identity string
	entries  []entry
}

func (c conflict) records() []record {
	records := make([]record, len(c.entries))
	for i, e := range c.entries {
		records[i] = e.record
	}
	return records
}

func (r *reader) explainConflicts(conflicts []conflict) error {
	first := conflicts[0]
	message := fmt.Sprintf("%s give different results for %s", r.places(first.records()), first.identity)
	settings := r.settings(conflicts)
	columns := separating(conflicts, settings)
	if len(conflicts) > 1 {
		message += fmt.Sprintf(", and so it is for %d more", len(conflicts)-1)
	}
	if len(conflicts) > 1 && len(columns) == 0 { // these rows have to be mended one by one
		var others []record
		for _, c := range conflicts[1:] {
			others = append(others, c.records()...)
		}
		message += fmt.Sprintf(" (%s)", r.places(others))
	}
	remedy := "remove the wrong rows, or add the parameter that tells them apart"
	if len(columns) > 0 {
		var headings, example []string
		for _, column := range slices.Sorted(slices.Values(settings)) {
			heading, text := r.header.fields[column], first.entries[0].record.field(column)
			differs := func(c conflict) bool { return len(values(c.records(), column)) > 1 }
			if slices.Contains(columns, column) {
				example = append(example, fmt.Sprintf("--where %.130q", heading+"="+text))
			} else if IsNumber(text) || !slices.ContainsFunc(conflicts, differs) {
				continue
			}
			headings = append(headings, heading)
		}
		remedy = fmt.Sprintf("such rows differ in %s: choose among them, as with %s", words.Quoted(headings), strings.Join(example, " "))
		if !r.options.Candidates {
			remedy += ", or name the column in --parameters"
		}
	}
	if slices.ContainsFunc(futureNames, func(name string) bool { return len(matching(r.header, name)) > 0 }) {
		how := `give the study "statistics"`
		if !r.options.Candidates {
			how = "add --statistic NAME=FORMULA"
		}
		return fmt.Errorf("%s; the table seems to have a row for each future, so %s to say how the futures are summed up", message, how)
	}
	if r.options.Candidates {
		remedy += "; if they are replicates, declare the metric noisy in the study, or add --replicates"
	}
	return fmt.Errorf("%s; %s", message, remedy)
}

// separating returns those of some columns that together settle as many conflicts as can be settled, with
// none to spare.
func separating(conflicts []conflict, columns []int) []int {
	var chosen []int
	left := unsettled(conflicts, nil)
	for _, column := range columns {
		if fewer := unsettled(conflicts, append(chosen, column)); fewer < left {
			chosen, left = append(chosen, column), fewer
		}
	}
	for i := len(chosen) - 1; i >= 0; i-- {
		if without := slices.Delete(slices.Clone(chosen), i, i+1); unsettled(conflicts, without) == left {
			chosen = without
		}
	}
	return chosen
}

// unsettled counts the entries that disagree with an earlier one, though both are alike in some columns.
func unsettled(conflicts []conflict, columns []int) int {
	count := 0
	for _, c := range conflicts {
		first := map[string]entry{}
		for _, e := range c.entries {
			var key strings.Builder
			for _, column := range columns {
				key.WriteString(e.record.field(column) + "\x00")
			}
			if earlier, ok := first[key.String()]; !ok {
				first[key.String()] = e
			} else if !maps.Equal(earlier.observation.GetMetrics(), e.observation.GetMetrics()) {
				count++
			}
		}
	}
	return count
}

// settings returns the unused columns that look like settings or scenarios: unlike results and
// ids, their values come back from cell to cell. Text comes first, and then those with fewer values.
func (r *reader) settings(conflicts []conflict) []int {
	largest := 0
	for _, c := range conflicts {
		largest = max(largest, len(c.entries))
	}
	var columns []int
	rank := map[int]int{}
	for column, heading := range r.header.fields {
		if _, taken := r.taken[column]; taken || IsRowNames(heading) {
			continue
		}
		levels := values(r.records, column)
		most := len(r.records) - 1
		if rank[column] = len(levels); slices.ContainsFunc(levels, IsNumber) {
			rank[column], most = len(r.records)+len(levels), len(r.records)/2
		}
		if len(levels) > 1 && len(levels) <= max(most, largest) {
			columns = append(columns, column)
		}
	}
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(rank[a], rank[b]) })
	return columns
}
