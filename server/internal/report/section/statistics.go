package section

import (
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// A statisticsSection has every statistic of each answer, with its Monte Carlo error.
type statisticsSection struct{ subject.Subject }

func (statisticsSection) heading() (id, title string) { return "statistics", part.StatisticsTitle }

func (s statisticsSection) blocks(context.Context) ([]doc.Block, error) {
	// More columns than these do not fit on paper.
	const mostColumns = 8
	cases, statistics := s.Cases(), s.Statistics()
	if len(cases) == 0 {
		return nil, nil
	}
	blocks := []doc.Block{{Text: doc.Sentences(
		"Each value comes from a limited number of futures. Small type gives its 95% Monte Carlo interval, which should hold the value that endless futures would give.",
		doc.When(s.Goal.Constrained(), "The confidence is the probability that the rule would meet every limit over endless futures."),
		doc.When(slices.ContainsFunc(cases, func(c subject.Case) bool { return c.FreshMetrics != nil }), "Fresh futures had no part in choosing the rule, so they show how much the others have flattered it."),
		s.Space.Models.Note(s.Goal), doc.When(s.Space.Models.Used() && len(statistics) > len(s.Goal.Metrics), "A statistic without a limit is a "+s.Space.Models.Mean()+" over the models."),
	)}}
	for some := range slices.Chunk(statistics, mostColumns) {
		blocks = append(blocks, doc.Block{Table: s.table(cases, some)})
	}
	return append(blocks, doc.Block{Terms: seq.Each(statistics, func(m *subject.Metric) doc.Term {
		return doc.Term{Name: m.String(), Text: doc.Isolate(s.Study.GetStatistics()[m.Name])}
	})}), nil
}

func (s statisticsSection) table(cases []subject.Case, statistics []*subject.Metric) *doc.Table {
	// mostRows bounds the rows of single models, and with them the page's size.
	const mostRows = 300
	t := &doc.Table{Class: doc.ClassCards, Head: slices.Concat([]doc.Entry{doc.Words("Rule")}, doc.Entries("Futures"), part.MetricHead(statistics))}
	if s.Goal.Constrained() {
		t.Head = append(t.Head, doc.Entry{Text: "Confidence"})
	}
	add := func(class string, name doc.Entry, c core.SimulatedCell, goal subject.Goal) {
		r := doc.Row{Class: class, Entries: append([]doc.Entry{name}, doc.Entry{Text: number.Whole(c.Iterations)})}
		for _, m := range statistics {
			if m == s.Goal.Varied {
				m = goal.Varied
			}
			e := doc.Entry{Text: "–"}
			if v, defined := c.Metrics[m.Name]; defined {
				f := subject.Fact{Estimates: map[string]core.Estimate{m.Name: {Median: v, Lower: v, Upper: v}}, Intervals: c.Intervals}
				e = part.MetricEntries(f, []*subject.Metric{m})[0]
			}
			r.Entries = append(r.Entries, e)
		}
		if s.Goal.Constrained() {
			r.Entries = append(r.Entries, part.ConfidenceEntry(c))
		}
		t.Rows = append(t.Rows, r)
	}
	for _, c := range cases {
		add(doc.When(s.Leader.IsBest(c.Cell), "best"), doc.Entry{Text: c.Title, Class: "words", Aside: subject.Assign(c.Cell, s.Space.Without(s.Space.ForEach).Parameters)}, c.SimulatedCell, c.Goal)
		if c.FreshMetrics != nil {
			add("", doc.Entry{Text: "on fresh futures", Class: "words under"}, core.SimulatedCell{Metrics: c.FreshMetrics, Iterations: int(s.Study.GetIterations().GetFresh())}, c.Goal)
		}
		for i, under := range c.Models {
			if len(t.Rows) < mostRows {
				add("", doc.Entry{Text: "under " + s.Space.Models.NameAt(i), Class: "words under"}, under, c.Goal)
			}
		}
	}
	return t
}
