package spec

import (
	"errors"
	"regexp"
	"strings"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// Target returns the value that a constraint asks for, if it asks for one: by equals, or by a min
// that is its max.
func Target(c *pb.Constraint) (value float64, ok bool) {
	if c != nil && c.Equals != nil {
		return c.GetEquals(), true
	}
	return c.GetMin(), c != nil && c.Min != nil && c.Max != nil && c.GetMin() == c.GetMax()
}

var plusMinus = regexp.MustCompile(`\+/?-|±`)

// parseTarget reads risk == 0.05, which may be followed by a tolerance such as +- 0.005. Its error
// is a predicate.
func parseTarget(text string) (*pb.Constraint, error) {
	at := strings.LastIndex(text, "==")
	metric, right := strings.TrimSpace(text[:at]), plusMinus.Split(text[at+len("=="):], 2)
	if isNumber(metric) && len(right) == 1 {
		metric, right[0] = strings.TrimSpace(right[0]), metric
	}
	if metric == "" || isNumber(metric) {
		return nil, errors.New("names no metric")
	}
	c := &pb.Constraint{Metric: metric}
	for i, field := range []**float64{&c.Equals, &c.Tolerance}[:len(right)] {
		value, err := ParseLimit(strings.TrimSpace(right[i]))
		if err != nil {
			return nil, err
		}
		*field = &value
	}
	if c.GetTolerance() < 0 {
		return nil, errors.New("has a negative tolerance")
	}
	return c, nil
}
