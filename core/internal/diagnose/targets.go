package diagnose

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A MissKind says why a target has not simply been met once.
type MissKind int

// The kinds of miss. The first three have the nearest cell and the one on the other side.
const (
	InStep MissKind = iota
	BetweenLevels
	AmongFailures
	OutOfRange   // has the nearest cell
	Unmoved      // has the upper and the lower end of a line along which the metric has one value
	CrossedTwice // has a cell for each crossing
)

var missCodes = map[MissKind]string{
	InStep: "target_in_step", BetweenLevels: "target_between_levels", AmongFailures: "target_among_failures",
	OutOfRange: "target_out_of_range", Unmoved: "target_out_of_range", CrossedTwice: "target_crossed_twice",
}

// A Miss has the cells that show it, with NaN for the model of a rule, and the metric's value at each.
type Miss struct {
	Kind   MissKind
	Metric string
	Target float64
	Cells  []space.Cell
	Values []float64
	// Step is that of a metric which is a count, and otherwise 0.
	Step float64
}

// mostMisses of one code get a warning each. The last of them counts the rest.
const mostMisses = 6

// Targets returns a warning for each miss.
func Targets(s *space.Space, misses []Miss) (all []Warning) {
	byCode := map[string][]string{}
	var codes []string
	for _, m := range misses {
		code, message := missCodes[m.Kind], m.message(s)
		if byCode[code] == nil {
			codes = append(codes, code)
		}
		if !slices.Contains(byCode[code], message) {
			byCode[code] = append(byCode[code], message)
		}
	}
	for _, code := range codes {
		messages, most := byCode[code], mostMisses
		if code == missCodes[BetweenLevels] { // On a grid that is the usual case.
			most = 1
		}
		for _, message := range list.Head(messages, most) {
			all = append(all, Warning{code, message})
		}
		if rest := len(messages) - most; rest > 0 {
			all[len(all)-1].Message += fmt.Sprintf(" There are more such cases (%d).", rest)
		}
	}
	return all
}

func (m Miss) message(s *space.Space) string {
	target := fmt.Sprintf("The target of %s for %s", fault.Number(m.Target), m.Metric)
	at := func(i int) string { return fmt.Sprintf("%s (%s %s)", describe(s, m.Cells[i]), m.Metric, m.value(i)) }
	switch m.Kind {
	case InStep:
		from, to := 0, 1
		if slices.Compare(m.Cells[0], m.Cells[1]) > 0 {
			from, to = 1, 0
		}
		return fmt.Sprintf("%s lies in a step: %s steps from %s to %s%s. The nearest cell is %s, and on the other side is %s. A wider tolerance, or more futures if the metric counts them, would let it be met.",
			target, m.Metric, m.count(from), m.count(to), stepAt(s, m.Cells[0], m.Cells[1]), at(0), at(1))
	case BetweenLevels:
		return fmt.Sprintf("%s lies between two levels of the grid. The nearest cell is %s, and on the other side is %s. To meet it, use a finer step or none, or give it a wider tolerance.",
			target, at(0), at(1))
	case AmongFailures:
		return fmt.Sprintf("%s lies between %s and %s, where the simulator fails. Mend it there, and run the failed cells again.", target, at(0), at(1))
	case CrossedTwice:
		times, cells := "twice", make([]string, len(m.Cells))
		if len(cells) > 2 {
			times = fmt.Sprintf("%d times", len(cells))
		}
		for i := range cells {
			cells[i] = at(i)
		}
		return fmt.Sprintf("%s crosses its target of %s %s: at %s. Narrow the range to the crossing that you mean.",
			m.Metric, fault.Number(m.Target), times, strings.Join(cells, ", and at "))
	case Unmoved:
		return fmt.Sprintf("%s is out of range: %s is %s in every run from %s to %s, so nothing shows which end to widen. Check that the simulator uses its arguments.",
			target, m.Metric, m.value(0), describe(s, m.Cells[1]), describe(s, m.Cells[0]))
	}
	return fmt.Sprintf("%s is out of range. The nearest cell is %s. %s", target, at(0), widen(s, m.Cells[0]))
}

// value has four digits, or as many more as keep it apart from the target.
func (m Miss) value(i int) string {
	digits := 4
	for digits < 17 && m.Values[i] != m.Target && significant(m.Values[i], digits) == significant(m.Target, digits) {
		digits++
	}
	return significant(m.Values[i], digits)
}

// count writes the value of a count as a fraction too.
func (m Miss) count(i int) string {
	if m.Step == 0 || m.Step == 1 || math.Abs(m.Values[0]-m.Values[1]) > 1.5*m.Step {
		return m.value(i)
	}
	return fmt.Sprintf("%.0f/%.0f", m.Values[i]/m.Step, 1/m.Step)
}

func significant(v float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	return fault.Number(rounded)
}

// describe leaves out the model of a rule.
func describe(s *space.Space, cell space.Cell) string {
	var parts []string
	for d, a := range s.Axes {
		if !math.IsNaN(cell[d]) && s.Has(cell, d) {
			parts = append(parts, a.Name+" = "+a.Text(cell[d]))
		}
	}
	return strings.Join(parts, ", ")
}

// stepAt says where a step lies between two cells that differ in one number.
func stepAt(s *space.Space, a, b space.Cell) (text string) {
	for d, axis := range s.Axes {
		if math.IsNaN(a[d]) || a[d] == b[d] {
			continue
		}
		if text != "" || axis.Labels != nil {
			return ""
		}
		middle := (a[d] + b[d]) / 2
		known := math.Round(math.Log10(math.Abs(middle / (a[d] - b[d])))) // digits
		text = fmt.Sprintf(" at about %s = %s", axis.Name, significant(middle, int(max(known, 1))+1))
	}
	return text
}

// widen says at which ends of the ranges a cell lies.
func widen(s *space.Space, cell space.Cell) string {
	var ends []string
	tunable := false
	for d, a := range s.Axes {
		free := a.Labels == nil && a.Min < a.Max && s.Has(cell, d) && !math.IsNaN(cell[d])
		switch tunable = tunable || free; {
		case !free:
		case cell[d] == a.Min:
			ends = append(ends, "lower the min of "+a.Name)
		case cell[d] == a.Max:
			ends = append(ends, "raise the max of "+a.Name)
		}
	}
	if !tunable {
		return "It has no parameter to tune."
	}
	if ends == nil {
		return "It is not at the end of a range, so a wider range is unlikely to help."
	}
	return "Widen the range at that end: " + strings.Join(ends, ", or ") + "."
}
