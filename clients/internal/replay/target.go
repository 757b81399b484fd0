package replay

import (
	"math"
	"slices"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/spec"
)

// A band holds the values of a rule's metric that answer a question with a target.
type band struct {
	metric       string
	target, miss float64
}

func (b band) holds(rule *Rule) bool {
	return math.Abs(rule.Metrics[b.metric]-b.target) <= b.miss+meanRounding*math.Abs(b.target)
}

// aim turns a question's targets into bands. Where no rule meets one although rules lie on both sides,
// the nearest is the answer.
func (t *truth) aim(q *Question, rules []*Rule) {
	inEach := t.study.GetAcross() != nil && !t.onAverage()
	q.constraints = slices.DeleteFunc(slices.Clone(q.constraints), func(c *leadlinev1.Constraint) bool {
		target, isTarget := spec.Target(c)
		if isTarget = isTarget && (c.Equals != nil || !inEach); isTarget {
			q.bands = append(q.bands, band{c.GetMetric(), target, c.GetTolerance()})
		}
		return isTarget
	})
	if len(q.bands) != 1 {
		return
	}
	b, below, above := &q.bands[0], math.Inf(1), math.Inf(1)
	for _, rule := range rules {
		if off := rule.Metrics[b.metric] - b.target; !t.safe(&Question{constraints: q.constraints}, rule) {
			continue
		} else if off < 0 {
			below = min(below, -off)
		} else {
			above = min(above, off)
		}
	}
	if !math.IsInf(below+above, 1) {
		b.miss = max(b.miss, min(below, above))
	}
}
