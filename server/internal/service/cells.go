package service

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// Messages name a cell by two maps, and core by a list in which a label is an index. Only the text
// of a label is ever stored, since an update may move it to another index.

// A point is any message that names a cell.
type point interface {
	GetParameters() map[string]float64
	GetLabels() map[string]string
}

func namesACell(p point) bool { return len(p.GetParameters())+len(p.GetLabels()) > 0 }

func samePoint(a, b point) bool {
	return maps.Equal(a.GetParameters(), b.GetParameters()) && maps.Equal(a.GetLabels(), b.GetLabels())
}

// checkNames refuses a point that does not give each parameter, in the right map, and no other.
func (s *settings) checkNames(p point) error {
	numbers, labels := p.GetParameters(), p.GetLabels()
	var absent error
	for i, name := range s.names {
		_, isNumber := numbers[name]
		_, isLabel := labels[name]
		switch labelled := s.labels[i] != nil; {
		case labelled && isNumber:
			return invalid(keyed("parameters", name), "is %s, but that parameter has labels; give one as text in labels", number.Unrounded(numbers[name]))
		case !labelled && isLabel:
			return invalid(keyed("labels", name), "is %s, but that parameter is a number; give it in parameters", quote(labels[name]))
		case labelled && !isLabel:
			absent = cmp.Or(absent, invalid(keyed("labels", name), "is missing"))
		case !labelled && !isNumber:
			absent = cmp.Or(absent, invalid(keyed("parameters", name), "is missing"))
		}
	}
	if absent == nil && len(numbers)+len(labels) == len(s.names) {
		return nil
	}
	// A stray name comes first: it is most often the absent one, misspelt.
	const stray = "is %s, but the study has no such parameter; it has %s"
	if name, found := strayKey(numbers, s.names); found {
		return invalid(keyed("parameters", name), stray, number.Unrounded(numbers[name]), quote(strings.Join(s.names, ", ")))
	}
	if name, found := strayKey(labels, s.names); found {
		return invalid(keyed("labels", name), stray, quote(labels[name]), quote(strings.Join(s.names, ", ")))
	}
	return absent
}

// strayKey returns the first key of m that is not among names.
func strayKey[V any](m map[string]V, names []string) (string, bool) {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if !slices.Contains(names, key) {
			return key, true
		}
	}
	return "", false
}

// cellOf puts a point in order, without asking whether the cell is in the space.
func (s *settings) cellOf(p point) (core.Cell, error) {
	if err := s.checkNames(p); err != nil {
		return nil, err
	}
	cell := make(core.Cell, len(s.names))
	for i, name := range s.names {
		var err error
		if s.labels[i] == nil {
			cell[i] = p.GetParameters()[name]
		} else if cell[i], err = s.labelIndex(i, p.GetLabels()[name]); err != nil {
			return nil, err
		}
	}
	return cell, nil
}

func (s *settings) labelIndex(parameter int, label string) (float64, error) {
	if index, known := s.labels[parameter][label]; known {
		return float64(index), nil
	}
	if s.search != nil {
		return s.search.Label(parameter, label)
	}
	// A study's own points are read before its search exists, and only a search finds the nearest label.
	alone := coreParameter(s.study.GetParameters()[parameter])
	search, err := core.New(core.Problem{Parameters: []core.Parameter{alone}, Objective: core.Objective{Metric: "any"}}, core.Strategy{})
	if err != nil {
		return 0, invalid(keyed("labels", alone.Name), "is %s, which is not one of that parameter's labels", quote(label))
	}
	return search.Label(0, label)
}

func (s *settings) cellsOf(points []*pb.Point) ([]core.Cell, error) {
	var cells []core.Cell
	for i, p := range points {
		cell, err := s.cellOf(p)
		if err != nil {
			return nil, within(item("points", i), err)
		}
		cells = append(cells, cell)
	}
	return cells, nil
}

// named undoes cellOf. The cell of a rule has no value for the models' parameter, and leaves it out.
func (s *settings) named(cell core.Cell) (map[string]float64, map[string]string) {
	numbers, labels := map[string]float64{}, map[string]string{}
	for i, value := range cell {
		switch {
		case math.IsNaN(value):
		case s.labels[i] == nil:
			numbers[s.names[i]] = value
		default:
			labels[s.names[i]] = s.levelText(i, value)
		}
	}
	return numbers, labels
}

func (s *settings) point(cell core.Cell) *pb.Point {
	numbers, labels := s.named(cell)
	return &pb.Point{Parameters: numbers, Labels: labels}
}

// levelText returns the label that a cell's value stands for, or the number as text.
func (s *settings) levelText(parameter int, value float64) string {
	if s.labels[parameter] == nil {
		return number.Unrounded(value)
	}
	return s.study.GetParameters()[parameter].GetLabels()[int(value)]
}

// cellText writes a point for a message.
func (s *settings) cellText(p point) string {
	var pairs []string
	for _, name := range s.names {
		if value, ok := p.GetParameters()[name]; ok {
			pairs = append(pairs, name+" = "+number.Unrounded(value))
		} else if label, ok := p.GetLabels()[name]; ok {
			pairs = append(pairs, name+" = "+label)
		}
	}
	return strings.Join(pairs, ", ")
}

// A cellKey stands for a canonical cell in maps and comparisons.
type cellKey string

func keyOf(cell core.Cell) cellKey {
	key := make([]byte, 0, 8*len(cell))
	for _, value := range cell {
		key = binary.BigEndian.AppendUint64(key, math.Float64bits(value+0)) // -0 + 0 is 0.
	}
	return cellKey(key)
}
