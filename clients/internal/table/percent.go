package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

var (
	// probabilityName matches names such as risk3, prob_collapse, max_P_Blim and P(SSB<Blim).
	probabilityName = regexp.MustCompile(`(?i)risk|prob|chance|(^|[^a-z])pr?([^a-z0-9]|$)`)
	percentName     = regexp.MustCompile(`(?i)%|percent|(^|[^a-z])pct`)
)

// checkPercentages looks for a limit and a column of which one is a proportion and the other a
// percentage, which would make nearly every cell unsafe, or every cell safe.
func (r *reader) checkPercentages(entries []entry) error {
	var problems []error
	for _, constraint := range r.study.GetConstraints() {
		index, _ := r.find(constraint.GetMetric()) // findColumns has found it.
		if _, declared := r.percent[index]; !declared {
			problems = append(problems, r.checkPercentage(entries, constraint, index))
		}
	}
	return errors.Join(problems...)
}

// checkPercentage refuses a column that cannot be the probability it is named as, or is labelled
// as percentages. Other metrics may well exceed 1, so they only get a note.
func (r *reader) checkPercentage(entries []entry, constraint *leadlinev1.Constraint, index int) error {
	name, heading := constraint.GetMetric(), r.header.fields[index]
	limit := constraint.GetMax()
	if constraint.Max == nil {
		limit = constraint.GetMin()
	}
	var aboveOne []record
	lowest, highest, signed := math.Inf(1), math.Inf(-1), false
	for _, e := range entries {
		if value, ok := e.observation.GetMetrics()[name]; ok {
			lowest, highest = min(lowest, value), max(highest, value)
			if strings.Contains(e.record.field(index), "%") {
				signed = true
			} else if value > 1 {
				aboveOne = append(aboveOne, e.record)
			}
		}
	}
	if lowest < 0 || highest > 100 || lowest > highest || limit <= 0 {
		return nil
	}

	probability := probabilityName.MatchString(heading)
	labelled := !signed && percentName.MatchString(heading+" "+r.units.field(index))
	remedy := fmt.Sprintf("divide the column by 100 with --percent %q, or take it as it is with --not-percent %q", name, name)
	switch {
	case limit < 1 && len(aboveOne) > 0 && (probability || labelled || signed):
		return fmt.Errorf("column %.60q looks like percentages, but its limit is %g: it goes up to %g, and is above 1 in %s; %s",
			heading, limit, highest, r.places(aboveOne), remedy)
	case limit < 1 && labelled:
		return fmt.Errorf("column %.60q is labelled as percentages, but its limit is %g; %s", heading, limit, remedy)
	case limit < 1 && len(aboveOne) > 0 && constraint.Max != nil:
		r.note("column %.60q is above 1 in %s, and its limit is %g; if it holds percentages, say --percent %q",
			heading, r.places(aboveOne), limit, name)
	case limit > 1 && highest <= 1 && signed:
		return fmt.Errorf("column %.60q has percent signs, so %g%% is read as %g, but its limit is %g; write the limit as %g",
			heading, limit, limit/100, limit, limit/100)
	case limit > 1 && highest <= 1 && probability && !labelled:
		r.note("column %.60q is never above 1, but its limit is %g; if that means %g%%, write it as %g", heading, limit, limit, limit/100)
	}
	return nil
}
