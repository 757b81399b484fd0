package space

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/leadline-opt/leadline/core/internal/fault"
)

func (p Parameter) checkLabels() error {
	if len(p.Labels) > 0 && (p.Min != nil || p.Max != nil || p.Step != nil || len(p.Values) > 0 || p.Integer || p.Log) {
		return fault.In("labels", "of %q cannot be combined with min, max, step, values, integer or scale", p.Name)
	}
	for i, label := range p.Labels {
		switch field, first := fmt.Sprintf("labels[%d]", i), slices.Index(p.Labels, label); {
		case strings.TrimSpace(label) == "":
			return fault.In(field, "of %q is empty", p.Name)
		case utf8.RuneCountInString(label) > maxLabelLength:
			return fault.In(field, "of %q has more than %d characters", p.Name, maxLabelLength)
		case strings.ContainsFunc(label, unicode.IsControl):
			return fault.In(field, "of %q is %q, which has a control character", p.Name, label)
		case first < i:
			return fault.In(field, "of %q is %q, as is labels[%d]", p.Name, label, first)
		}
	}
	return nil
}

// Label returns the value that stands for a label.
func (a Axis) Label(text string) (float64, error) {
	field := fmt.Sprintf("labels[%q]", a.Name)
	if a.Labels == nil {
		return 0, fault.In(field, "is %q, but that parameter takes numbers", text)
	}
	i := slices.Index(a.Labels, text)
	if i < 0 {
		return 0, fault.In(field, "is %q, which is not one of its labels; the nearest is %q", text, Likest(text, a.Labels))
	}
	return float64(i), nil
}

// Discrete returns the index of a parameter with labels or levels, or an error for the field that named it.
func (s *Space) Discrete(field, name string) (int, error) {
	names := s.names()
	switch d := slices.Index(names, name); {
	case d < 0:
		return 0, fault.In(field, "is %q, which is not a parameter; the nearest is %q", name, Likest(name, names))
	case s.Axes[d].Levels == nil:
		return 0, fault.In(field, "is %q, which is continuous; give it labels, values or a step", name)
	default:
		return d, nil
	}
}

func (s *Space) names() (names []string) {
	for _, a := range s.Axes {
		names = append(names, a.Name)
	}
	return names
}

// Likest returns the choice that the fewest edits turn a text into, whatever the case.
func Likest(text string, choices []string) string {
	letters := func(s string) []rune {
		all := []rune(strings.ToLower(s))
		return all[:min(len(all), maxLabelLength)]
	}
	from := letters(text)
	return slices.MinFunc(choices, func(a, b string) int { return cmp.Compare(edits(from, letters(a)), edits(from, letters(b))) })
}

// edits returns Levenshtein's distance.
func edits(from, to []rune) int {
	row := make([]int, len(to)+1)
	for j := range row {
		row[j] = j
	}
	for i, a := range from {
		diagonal := row[0]
		row[0] = i + 1
		for j, b := range to {
			if a != b {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(to)]
}
