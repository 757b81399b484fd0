package section

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// mostFuturePanels bounds the panels of the section, and with them the time that a report takes.
const mostFuturePanels = 400

// A futuresSection has the figures that a working group looks at, for each answer under each model.
type futuresSection struct{ subject.Subject }

func (futuresSection) heading() (id, title string) { return "futures", "What the futures look like" }

func (s futuresSection) blocks(ctx context.Context) ([]doc.Block, error) {
	var cases []subject.Case
	for _, c := range s.Cases() {
		cases = append(cases, s.Split(c)...)
	}
	var all []subject.Outlook
	for _, c := range cases {
		if len(all) > 0 && (len(all)+1)*(len(all[0].Fans)+len(all[0].Events)+1) > mostFuturePanels {
			break
		}
		o, err := s.Outlook(ctx, c)
		if err != nil {
			return nil, err
		}
		all = append(all, o)
	}
	if len(all) == 0 {
		return nil, nil
	}
	first := all[0]
	blocks := []doc.Block{{Text: doc.Sentences(
		doc.Either(len(cases) == 1, "These figures show "+subject.Assign(first.Cell, s.Space.Parameters)+", from its "+number.Count(first.Iterations, "future")+".",
			"These figures show the rules of “"+part.StatisticsTitle+"”"+doc.When(s.Space.Models.Used(), ", each under each model")+". All panels of a figure have the same axes."),
		doc.When(len(all) < len(cases), fmt.Sprintf("There is room for the first %d of %d. The command “leadline export --series” writes out the series of all.", len(all), len(cases))),
		first.NoKobe,
	)}}
	return append(blocks, seq.Each(slices.Concat(s.fans(all), s.events(all), []*part.Plate{s.boxes(all), s.kobe(all)}), (*part.Plate).Block)...), nil
}

// A topic is a series or an event, with a panel for each outlook that has it.
type topic struct {
	name   string
	panels []chart.Panel
}

// topics gathers panels by name, in the order of their coming.
type topics []topic

func (all *topics) add(name string, panel chart.Panel) {
	i := slices.IndexFunc(*all, func(t topic) bool { return t.name == name })
	if i < 0 {
		i, *all = len(*all), append(*all, topic{name: name})
	}
	(*all)[i].panels = append((*all)[i].panels, panel)
}

// plates gives each topic a figure in which the rules can be compared. A single rule has all its topics in one.
func (s futuresSection) plates(all topics, single bool, slug, caption string, title func(name string) string) (plates []*part.Plate) {
	for _, t := range all {
		chart.ShareAxes(t.panels)
		if single {
			t.panels[0].Title = t.name
		}
		if single && plates != nil {
			plates[0].Panels = append(plates[0].Panels, t.panels...)
			plates[0].Title, plates[0].Columns = title(""), chart.ColumnsFor(len(plates[0].Panels))
			continue
		}
		plates = append(plates, &part.Plate{Figure: chart.Figure{Columns: s.columns(len(t.panels)), Panels: t.panels}, Slug: slug, Title: title(t.name), Caption: caption})
	}
	return plates
}

// columns gives each model a column, where they are few enough.
func (s futuresSection) columns(panels int) int {
	if n := s.Space.Models.Count(); n == 2 || n == 3 {
		return n
	}
	return chart.ColumnsFor(panels)
}

// overYears returns a line through a value for each year.
func overYears(years []int, values []float64) []chart.XY {
	line := make([]chart.XY, len(years))
	for i, year := range years {
		line[i] = chart.XY{X: float64(year), Y: values[i]}
	}
	return line
}

func yearAxis(years []int) chart.Axis {
	return chart.Axis{Label: "year", Min: float64(years[0]) - 0.5, Max: float64(years[len(years)-1]) + 0.5, Years: true}
}

// fromZero returns an axis for values, which begins at 0 unless one of them is below.
func fromZero(label string, values ...float64) chart.Axis {
	axis := chart.Span(label, append(values, 0)...)
	if !slices.ContainsFunc(values, func(v float64) bool { return v < 0 }) {
		axis.Min = 0
	}
	return axis
}

// rough writes a value for those who cannot see the figure.
func rough(v float64) string {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return "not defined"
	}
	return number.Significant(3, v).Text(v)
}
