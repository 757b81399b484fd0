package spec

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

var comparison = regexp.MustCompile(`<=|>=|≤|≥`)

// ParseConstraint reads a constraint as people type it: risk<=0.05, risk <= 5%, 1e5<=ssb, or with
// both bounds, 0.2<=F<=0.4. A target is green == 0.6, or with its tolerance, green == 0.6 +- 0.01.
func ParseConstraint(text string) (*pb.Constraint, error) {
	refuse := func(format string, args ...any) (*pb.Constraint, error) {
		return nil, fmt.Errorf("the constraint %q %s", text, fmt.Sprintf(format, args...))
	}
	terms, operators := comparison.Split(strings.ToValidUTF8(text, "\ufffd"), -1), comparison.FindAllString(text, -1)
	if at := strings.LastIndex(text, "=="); at >= 0 && (len(operators) == 0 || !comparison.MatchString(text[at:]) && !strings.ContainsAny(text[max(at-1, 0):at], "<>")) {
		target, err := parseTarget(strings.ToValidUTF8(text, "\ufffd"))
		if err != nil {
			return refuse("%v", err)
		}
		return target, nil
	}
	if len(operators) == 0 && strings.ContainsAny(text, "<>") {
		return refuse("needs <= or >=, since a cell exactly at the limit is safe")
	}
	if len(operators) == 0 || len(operators) > 2 {
		return refuse("is not of the form 'risk<=0.05', 'ssb>=1e5' or 'green==0.6'; in a shell, mind the quotes, without which it takes < and > for its own")
	}
	for i := range terms {
		terms[i] = strings.TrimSpace(terms[i])
	}
	metric := 0
	if len(terms) == 3 || isNumber(terms[0]) {
		metric = 1
	}
	if terms[metric] == "" || isNumber(terms[metric]) {
		return refuse("names no metric")
	}

	constraint := &pb.Constraint{Metric: terms[metric]}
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
	readings := readNumber(text)
	if len(readings) == 0 || strings.Contains(text, ",") && readings[0] != readings[len(readings)-1] { // 1,234 is ambiguous.
		return 0, fmt.Errorf("has the limit %q; write a finite number, with a decimal point and no mark between thousands", text)
	}
	return readings[0], nil
}

func isNumber(text string) bool { return len(readNumber(text)) > 0 }

// These capture the whole part, the decimals, the exponent and the percent sign.
var (
	withPoint = regexp.MustCompile(`^([+-]?(?:\d*|[1-9]\d{0,2}(?:[, _'’]\d{3})+))(?:\.(\d*))?(?:[eE]([+-]?\d{1,4}))? *(%)?$`)
	withComma = regexp.MustCompile(`^([+-]?(?:\d*|[1-9]\d{0,2}(?:[. _'’]\d{3})+)),(\d*)(?:[eE]([+-]?\d{1,4}))? *(%)?$`)
	grouping  = strings.NewReplacer(",", "", ".", "", " ", "", "_", "", "'", "", "’", "")
)

// readNumber returns what a text means with a decimal point, and with a decimal comma. A percentage
// is scaled through its exponent, so that 5.1% is the very same number as 0.051.
func readNumber(text string) (readings []float64) {
	if strings.ContainsAny(text, "⁰¹²³⁴⁵⁶⁷⁸⁹") { // 10² must not be normalized into 102.
		return nil
	}
	for _, pattern := range []*regexp.Regexp{withPoint, withComma} {
		parts := pattern.FindStringSubmatch(strings.ReplaceAll(norm.NFKC.String(text), "−", "-"))
		if parts == nil {
			continue
		}
		exponent, _ := strconv.Atoi(parts[3]) // Without an exponent it is 0.
		if value, err := strconv.ParseFloat(fmt.Sprintf("%s.%se%d", grouping.Replace(parts[1]), parts[2], exponent-2*len(parts[4])), 64); err == nil {
			readings = append(readings, value)
		}
	}
	return readings
}
