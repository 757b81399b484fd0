package table

import (
	"fmt"
	"regexp"
	"strings"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

var comparison = regexp.MustCompile(`<=|>=|≤|≥`)

// ParseConstraint reads a constraint as people type it: risk<=0.05, risk <= 5%, 1e5<=ssb, or with
// both bounds, 0.2<=F<=0.4.
func ParseConstraint(text string) (*leadlinev1.Constraint, error) {
	refuse := func(format string, args ...any) (*leadlinev1.Constraint, error) {
		return nil, fmt.Errorf("the constraint %q %s", text, fmt.Sprintf(format, args...))
	}
	terms, operators := comparison.Split(strings.ToValidUTF8(text, "\ufffd"), -1), comparison.FindAllString(text, -1)
	if len(operators) == 0 && strings.ContainsAny(text, "<>") {
		return refuse("needs <= or >=, since a cell exactly at the limit is safe")
	}
	if len(operators) == 0 || len(operators) > 2 {
		return refuse("is not of the form 'risk<=0.05' or 'ssb>=1e5'; in a shell, mind the quotes, without which it takes < and > for its own")
	}
	for i := range terms {
		terms[i] = strings.TrimSpace(terms[i])
	}
	metric := 0
	if len(terms) == 3 || IsNumber(terms[0]) {
		metric = 1
	}
	if terms[metric] == "" || IsNumber(terms[metric]) {
		return refuse("names no metric")
	}

	constraint := &leadlinev1.Constraint{Metric: terms[metric]}
	for i, operator := range operators {
		// An operator has a limit on the side that the metric is not on.
		term, upper := terms[i+1], operator == "<=" || operator == "≤"
		if i < metric {
			term, upper = terms[i], !upper
		}
		limit, err := ParseLimit(term)
		if err != nil {
			return refuse("%v", err)
		}
		bound := &constraint.Min
		if upper {
			bound = &constraint.Max
		}
		if *bound != nil {
			return refuse("has two limits on one side; write 'LOW<=%s<=HIGH'", constraint.GetMetric())
		}
		*bound = &limit
	}
	if constraint.Min != nil && constraint.Max != nil && constraint.GetMin() > constraint.GetMax() {
		return refuse("has its lower limit above its upper one")
	}
	return constraint, nil
}

// ParseLimit reads a limit as people type it: 0.05, 5e-2 or 5%. Its error is a predicate, to follow
// the name of what holds the limit.
func ParseLimit(text string) (float64, error) {
	limit, err := parseNumber(text, typedMark(text), false)
	if err != nil {
		return 0, fmt.Errorf("has the limit %q; write a finite number, with a decimal point and no mark between thousands", text)
	}
	return limit, nil
}

// typedMark returns the decimal marks that a number on the command line may have: 1.234 is plain,
// 0,05 can only be one thing, and 1,234 is ambiguous.
func typedMark(text string) mark {
	if strings.Contains(text, ",") {
		return either
	}
	return point
}
