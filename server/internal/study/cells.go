package study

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
	"github.com/leadline-opt/leadline/server/internal/refusal"
)

// Messages name a cell by two maps, and core by a list in which a label is an index. Only the text
// of a label is ever stored, since an update may move it to another index.

// A Point is any message that names a cell.
type Point interface {
	GetParameters() map[string]float64
	GetLabels() map[string]string
}

func namesACell(p Point) bool { return len(p.GetParameters())+len(p.GetLabels()) > 0 }

// SamePoint reports whether two messages name exactly the same cell.
func SamePoint(a, b Point) bool {
	return maps.Equal(a.GetParameters(), b.GetParameters()) && maps.Equal(a.GetLabels(), b.GetLabels())
}

// CheckNames refuses a point that does not give each parameter that its labels call for, in the right map,
// or that gives one which the study has not.
func (s *Settings) CheckNames(p Point) error {
	numbers, labels := p.GetParameters(), p.GetLabels()
	var absent error
	given := 0
	for i, name := range s.Names {
		_, isNumber := numbers[name]
		_, isLabel := labels[name]
		if isNumber || isLabel {
			given++
		}
		switch labelled := s.Labels[i] != nil; {
		case labelled && isNumber:
			return refusal.Invalid(refusal.Keyed("parameters", name), "is %s, but that parameter has labels; give one as text in labels", number.Unrounded(numbers[name]))
		case !labelled && isLabel:
			return refusal.Invalid(refusal.Keyed("labels", name), "is %s, but that parameter is a number; give it in parameters", refusal.Quote(labels[name]))
		case s.Lacks(p, name):
		case labelled && !isLabel:
			absent = cmp.Or(absent, refusal.Invalid(refusal.Keyed("labels", name), "is missing"))
		case !labelled && !isNumber:
			absent = cmp.Or(absent, refusal.Invalid(refusal.Keyed("parameters", name), "is missing"))
		}
	}
	if absent == nil && len(numbers)+len(labels) == given {
		return nil
	}
	// A stray name comes first: it is most often the absent one, misspelt.
	const stray = "is %s, but the study has no such parameter; it has %s"
	if name, found := strayKey(numbers, s.Names); found {
		return refusal.Invalid(refusal.Keyed("parameters", name), stray, number.Unrounded(numbers[name]), refusal.Quote(strings.Join(s.Names, ", ")))
	}
	if name, found := strayKey(labels, s.Names); found {
		return refusal.Invalid(refusal.Keyed("labels", name), stray, refusal.Quote(labels[name]), refusal.Quote(strings.Join(s.Names, ", ")))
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

// CellOf puts a point in order, without asking whether the cell is in the space.
func (s *Settings) CellOf(p Point) (core.Cell, error) {
	if err := s.CheckNames(p); err != nil {
		return nil, err
	}
	cell := make(core.Cell, len(s.Names))
	for i, name := range s.Names {
		var err error
		if s.Lacks(p, name) {
			continue
		} else if s.Labels[i] == nil {
			cell[i] = p.GetParameters()[name]
		} else if cell[i], err = s.labelIndex(i, p.GetLabels()[name]); err != nil {
			return nil, err
		}
	}
	return cell, nil
}

func (s *Settings) labelIndex(parameter int, label string) (float64, error) {
	if index, known := s.Labels[parameter][label]; known {
		return float64(index), nil
	}
	if s.Search != nil {
		return s.Search.Label(parameter, label)
	}
	// A study's own points are read before its search exists, and only a search finds the nearest label.
	alone := coreParameter(s.Study.GetParameters()[parameter])
	alone.OnlyFor = nil
	search, err := core.New(core.Problem{Parameters: []core.Parameter{alone}, Objective: core.Objective{Metric: "any"}}, core.Strategy{})
	if err != nil {
		return 0, refusal.Invalid(refusal.Keyed("labels", alone.Name), "is %s, which is not one of that parameter's labels", refusal.Quote(label))
	}
	return search.Label(0, label)
}

// CellsOf is CellOf for the field points.
func (s *Settings) CellsOf(points []*pb.Point) ([]core.Cell, error) {
	var cells []core.Cell
	for i, p := range points {
		cell, err := s.CellOf(p)
		if err != nil {
			return nil, refusal.Within(refusal.Item("points", i), err)
		}
		cells = append(cells, cell)
	}
	return cells, nil
}

// Named undoes cellOf. The cell of a rule has no value for the models' parameter, and leaves it out.
func (s *Settings) Named(cell core.Cell) (map[string]float64, map[string]string) {
	cell = slices.Clone(cell)
	for i := range cell {
		if !s.Search.Has(cell, i) {
			cell[i] = math.NaN()
		}
	}
	return s.named(cell)
}

// named leaves out only the values that are NaN.
func (s *Settings) named(cell core.Cell) (map[string]float64, map[string]string) {
	numbers, labels := map[string]float64{}, map[string]string{}
	for i, value := range cell {
		switch {
		case math.IsNaN(value):
		case s.Labels[i] == nil:
			numbers[s.Names[i]] = value
		default:
			labels[s.Names[i]] = s.LevelText(i, value)
		}
	}
	return numbers, labels
}

// Point is Named as a message.
func (s *Settings) Point(cell core.Cell) *pb.Point {
	numbers, labels := s.Named(cell)
	return &pb.Point{Parameters: numbers, Labels: labels}
}

// LevelText returns the label that a cell's value stands for, or the number as text.
func (s *Settings) LevelText(parameter int, value float64) string {
	if s.Labels[parameter] == nil {
		return number.Unrounded(value)
	}
	return s.Study.GetParameters()[parameter].GetLabels()[int(value)]
}

// CellText writes a point for a message.
func (s *Settings) CellText(p Point) string {
	var pairs []string
	for _, name := range s.Names {
		if value, ok := p.GetParameters()[name]; ok {
			pairs = append(pairs, name+" = "+number.Unrounded(value))
		} else if label, ok := p.GetLabels()[name]; ok {
			pairs = append(pairs, name+" = "+label)
		}
	}
	return strings.Join(pairs, ", ")
}

// A CellKey stands for a canonical cell in maps and comparisons.
type CellKey string

// KeyOf returns the key of a canonical cell.
func KeyOf(cell core.Cell) CellKey {
	key := make([]byte, 0, 8*len(cell))
	for _, value := range cell {
		key = binary.BigEndian.AppendUint64(key, math.Float64bits(value+0)) // -0 + 0 is 0.
	}
	return CellKey(key)
}

// Has reports whether m has the key.
func Has[K comparable, V any](m map[K]V, key K) bool {
	_, ok := m[key]
	return ok
}

// Within reports whether a cell has every value that part has, such as those of a variant.
func Within(cell, part Point) bool {
	for name, value := range part.GetParameters() {
		if own, ok := cell.GetParameters()[name]; !ok || own != value {
			return false
		}
	}
	for name, label := range part.GetLabels() {
		if cell.GetLabels()[name] != label {
			return false
		}
	}
	return true
}

// Part returns the point that has core's values of some parameters.
func (s *Settings) Part(values map[string]float64) *pb.Point {
	cell := make(core.Cell, len(s.Names))
	for i, name := range s.Names {
		if cell[i] = values[name]; !Has(values, name) {
			cell[i] = math.NaN()
		}
	}
	numbers, labels := s.named(cell)
	return &pb.Point{Parameters: numbers, Labels: labels}
}
