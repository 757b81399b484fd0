package section

import (
	"cmp"
	"fmt"

	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// errorNote gives the Monte Carlo error of the leading rule.
func (s opening) errorNote() string {
	c := cmp.Or(s.Answer.Best, s.Answer.Nearest)
	if c == nil || c.Intervals == nil || s.onlyOtherLimits() {
		return ""
	}
	const mostNamed = 4
	var intervals, fresh []string
	for _, m := range s.Goal.Metrics[:min(len(s.Goal.Metrics), mostNamed)] {
		if e, found := c.Intervals[m.Name]; found {
			intervals = append(intervals, m.String()+" "+m.WithUnit(m.Interval(e)))
		}
		if v, found := c.FreshMetrics[m.Name]; found {
			fresh = append(fresh, m.String()+" is "+m.WithUnit(m.Text(v)))
		}
	}
	return doc.Sentences(
		"These values come from "+number.Count(c.Iterations, "future")+".", doc.When(intervals != nil, "Their 95% Monte Carlo intervals are "+doc.List(intervals)+"."),
		doc.When(s.Goal.Constrained() && c.Confidence != nil, "The confidence that it would meet every limit over endless futures is "+part.ConfidenceEntry(*c).Text+"."),
		doc.When(fresh != nil, "On "+number.Count(s.Study.GetIterations().GetFresh(), "fresh future")+", which had no part in choosing it, "+doc.List(fresh)+"."),
	)
}

func (s opening) closeSecondNote() string {
	c := s.Answer.CloseSecond
	if c == nil || s.onlyOtherLimits() {
		return ""
	}
	return fmt.Sprintf("Compared future by future, its %s cannot be told from that of %s.", s.Goal.Objective(), subject.Assign(c.Cell, s.Space.Parameters))
}
