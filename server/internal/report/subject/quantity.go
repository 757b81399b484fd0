package subject

import "github.com/leadline-opt/leadline/server/internal/report/doc"

// A Quantity is a parameter or a metric, as the user named it.
type Quantity struct{ Name, unit string }

// String returns the name, to stand in a sentence.
func (q Quantity) String() string { return doc.Isolate(q.Name) }

// Label returns the heading of an axis or a column.
func (q Quantity) Label() string {
	if q.unit == "" {
		return q.String()
	}
	return q.String() + " (" + doc.Isolate(q.unit) + ")"
}

// WithUnit puts the unit, if there is one, after a value.
func (q Quantity) WithUnit(value string) string {
	if q.unit == "" {
		return value
	}
	return value + "\u00a0" + doc.Isolate(q.unit)
}
