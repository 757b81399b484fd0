package runner

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

// A row holds the fields of one result by name. A field of a nested object has a dotted name.
type row map[string]any

func (r row) has(name string) bool {
	_, ok := r[name]
	return ok
}

func (r row) isNumber(name string) bool {
	_, ok := number(r[name])
	return ok && r.has(name)
}

func (m *metricsReader) needs(name string) bool { return slices.Contains(m.needed, name) }

func (m *metricsReader) hasObjective(r row) bool { return r.has(m.needed[0]) }

func (m *metricsReader) hasAny(r row) bool { return slices.ContainsFunc(m.needed, r.has) }

func (m *metricsReader) hasNumber(r row) bool { return slices.ContainsFunc(m.needed, r.isNumber) }

// rowsOf returns the rows of a JSON value, whether that lists them or lists its columns.
func (m *metricsReader) rowsOf(document any) []row {
	switch document := document.(type) {
	case []any:
		var rows []row
		for _, item := range document {
			rows = append(rows, m.rowsOf(item)...)
		}
		if slices.ContainsFunc(rows, m.hasAny) {
			rows = slices.DeleteFunc(rows, func(r row) bool { return !m.hasAny(r) })
		}
		return rows
	case object:
		found := m.flatten(document)
		if rows := m.byColumn(found); rows != nil {
			return rows
		}
		if rows := m.inField(found); rows != nil {
			return rows
		}
		return []row{found}
	}
	return nil
}

// flatten gives the fields of nested objects dotted names. It lifts those under "metrics", so that
// an object may have the form of an observation.
func (m *metricsReader) flatten(document object) row {
	found := row{}
	found.add("", withoutIndex(document, m.needed[0]))
	if !strings.HasPrefix(m.needed[0], "metrics.") {
		for name, value := range maps.Clone(found) {
			if short, ok := strings.CutPrefix(name, "metrics."); ok && !m.needs(name) {
				delete(found, name)
				found[short] = value
			}
		}
	}
	return found
}

// add adds an object's fields. A name that is written with a dot wins over a nested one.
func (r row) add(prefix string, fields object) {
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		inner := fields[name]
		if list, ok := inner.([]any); ok && len(list) == 1 {
			inner = list[0] // a data frame of one row
		}
		if nested, ok := inner.(object); ok {
			r.add(prefix+name+".", nested)
		} else {
			r[prefix+name] = fields[name]
		}
	}
}

// withoutIndex turns columns as pandas writes them, {"catch": {"0": 12.5}}, into lists.
func withoutIndex(document object, objective string) object {
	column, _ := document[objective].(object)
	index := slices.Sorted(maps.Keys(column))
	if len(index) == 0 || strings.Trim(strings.Join(index, ""), "0123456789") != "" {
		return document
	}
	lists := maps.Clone(document)
	for name, field := range document {
		if column, ok := field.(object); ok && slices.Equal(slices.Sorted(maps.Keys(column)), index) {
			list := make([]any, len(index))
			for i, key := range index {
				list[i] = column[key]
			}
			lists[name] = list
		}
	}
	return lists
}

// byColumn returns the rows of an object in which a needed metric is a list of several values.
func (m *metricsReader) byColumn(found row) []row {
	count := 0
	for _, name := range m.needed {
		list, _ := found[name].([]any)
		count = max(count, len(list))
	}
	if count < 2 {
		return nil
	}
	rows := make([]row, count)
	for i := range rows {
		rows[i] = maps.Clone(found)
		for name, field := range found {
			if list, ok := field.([]any); ok && len(list) == count {
				rows[i][name] = list[i]
			}
		}
	}
	return rows
}

// inField returns the rows of an object that has no objective of its own, but a table that has.
func (m *metricsReader) inField(found row) []row {
	if m.hasObjective(found) {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(found)) {
		list, _ := found[name].([]any)
		inner := metricsReader{needed: []string{strings.TrimPrefix(m.needed[0], name+".")}}
		if rows := inner.rowsOf(list); len(rows) > 1 && inner.hasObjective(rows[0]) && len(differing(rows)) > 0 {
			return rows
		}
	}
	return nil
}

// only returns the one row that some rows are, or are copies of.
func (m *metricsReader) only(rows []row) (row, error) {
	if len(rows) == 0 {
		return row{}, nil
	}
	if len(differing(rows)) > 0 {
		return nil, severalRows(rows)
	}
	return rows[0], nil
}

func severalRows(rows []row) error {
	return fmt.Errorf("the run gave %d rows of metrics, which differ in %s; give only the row that counts", len(rows), words.Quoted(differing(rows)))
}

// differing returns the names in which rows differ: first those with text, which say what a row is.
func differing(rows []row) []string {
	isLabel := map[string]bool{}
	for _, r := range rows[1:] {
		for _, names := range []row{rows[0], r} {
			for name := range names {
				if !same(rows[0], r, name) {
					isLabel[name] = isLabel[name] || !names.isNumber(name)
				}
			}
		}
	}
	var labels, numbers []string
	for _, name := range slices.Sorted(maps.Keys(isLabel)) {
		if isLabel[name] {
			labels = append(labels, name)
		} else {
			numbers = append(numbers, name)
		}
	}
	return append(labels, numbers...)
}
