package table

import (
	"slices"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/spec"
)

// conditional reports whether a parameter exists only under some labels, so that a table may have no
// column for it.
func (r *reader) conditional(c column) bool {
	return slices.ContainsFunc(r.study.GetParameters(), func(p *leadlinev1.Parameter) bool { return p.GetName() == c.name && p.GetOnlyFor() != nil })
}

// excuseAbsent takes out of a row the parameters that its labels leave it without, whatever stands in their
// columns, and returns the faults of the others.
func (r *reader) excuseAbsent(o *leadlinev1.Observation, faults []fault) []fault {
	labels := o.GetLabels()
	if given := r.options.Cell; given != nil {
		labels = withEntries(labels, given.GetLabels())
	}
	for _, c := range r.parameters {
		if r.conditional(c) && spec.Lacks(r.study, c.name, labels) {
			delete(o.Parameters, c.name)
			delete(o.Labels, c.name)
			faults = slices.DeleteFunc(faults, func(f fault) bool { return f.column == c })
		}
	}
	return faults
}

// findOnlyFor gives a study that leaves its cells to the table an only_for for each parameter that is
// missing under some labels of another, and under those always.
func (r *reader) findOnlyFor() {
	if !r.options.TextIsLabels || r.options.Missing != "" && r.options.Missing != "refuse" {
		return
	}
	for _, p := range r.study.GetParameters() {
		i := slices.IndexFunc(r.parameters, func(c column) bool { return c.name == p.GetName() })
		for _, other := range r.parameters {
			if i < 0 || other == r.parameters[i] || !r.isLabelled(other) || p.GetOnlyFor() != nil {
				continue
			}
			if labels := r.labelsWith(r.parameters[i], other); labels != nil {
				p.OnlyFor = &leadlinev1.OnlyFor{Parameter: other.name, Labels: labels}
				r.note("column %q has values only where %q is %s, so the other cells are taken to have no such parameter", p.GetName(), other.name, words.Quoted(labels))
			}
		}
	}
}

// labelsWith returns the labels under which a column always has a value, if it never has one under the others.
func (r *reader) labelsWith(c, labelled column) (labels []string) {
	filled, some := map[string]bool{}, false
	for _, record := range r.records {
		label, err := r.label(record, labelled)
		has := !isBlank(record.field(c.index))
		if before, seen := filled[label]; seen && before != has || has && err != nil {
			return nil
		} else if !seen && has {
			labels = append(labels, label)
		}
		filled[label], some = has, some || !has
	}
	if !some {
		return nil
	}
	return slices.Sorted(slices.Values(labels))
}
