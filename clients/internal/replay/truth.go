package replay

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
)

// meanRounding is the share by which weighted means may differ through the order of their sums.
const meanRounding = 1e-12

// A Rule is what an answer chooses: a cell, or with across a cell under every model.
type Rule struct {
	*leadlinev1.Point
	// Metrics holds the needed ones, with across as weighted means.
	Metrics map[string]float64
	// judged holds the metrics that must all be within the limits.
	judged []map[string]float64
}

// A Question asks for the best safe rule of one variant under one limit.
type Question struct {
	Variant *leadlinev1.Point
	Limit   *float64
	// Best is the first of the table's best safe rules, or nil if none is safe.
	Best *Rule

	constraints []*leadlinev1.Constraint
	bands       []band
}

// A Verdict compares an answer with the whole table.
type Verdict struct {
	*Question
	// Right says that the answer is the best rule or ties with it, or is absent where none is safe.
	Right bool
	// Answered says that a rule was given, and Unsafe that the table does not show it to be safe.
	Answered, Unsafe bool
	// Miss is how far the objective falls short, in percent of the best. It is 100 where there is no
	// safe answer, or the best objective is 0.
	Miss float64
}

// A truth holds what looking at every row of a table shows.
type truth struct {
	study *leadlinev1.Study
	// choices names the parameters of a rule.
	choices []string
	rules   map[string]*Rule
	overall *Question
	// questions is empty without for_each and trade_off.
	questions []*Question
}

// key is the same for cells that agree in the named parameters.
func key(cell words.Point, names []string) string {
	var text strings.Builder
	for _, name := range names {
		if number, ok := cell.GetParameters()[name]; ok {
			fmt.Fprint(&text, table.Round(number), " ")
		} else {
			text.WriteString(strconv.Quote(cell.GetLabels()[name]))
		}
	}
	return text.String()
}

// part returns a cell with only the named parameters.
func part(cell words.Point, names []string) *leadlinev1.Point {
	point := &leadlinev1.Point{Parameters: map[string]float64{}, Labels: map[string]string{}}
	for _, name := range names {
		if number, ok := cell.GetParameters()[name]; ok {
			point.Parameters[name] = number
		} else if label, ok := cell.GetLabels()[name]; ok {
			point.Labels[name] = label
		}
	}
	return point
}

// groups returns the cells that agree in the named parameters, in the order of the table.
func groups(cells []*leadlinev1.Observation, names []string) [][]*leadlinev1.Observation {
	var all [][]*leadlinev1.Observation
	index := map[string]int{}
	for _, cell := range cells {
		k := key(cell, names)
		if _, ok := index[k]; !ok {
			index[k], all = len(all), append(all, nil)
		}
		all[index[k]] = append(all[index[k]], cell)
	}
	return all
}

func newTruth(study *leadlinev1.Study, cells []*leadlinev1.Observation) *truth {
	model := study.GetAcross().GetParameter()
	t := &truth{study: study, rules: map[string]*Rule{}}
	t.choices = slices.DeleteFunc(words.ParameterNames(study), func(name string) bool { return name == model })
	models := len(groups(cells, []string{model}))
	var complete []*Rule
	for _, runs := range groups(cells, t.choices) {
		if len(runs) == models && !slices.ContainsFunc(runs, func(o *leadlinev1.Observation) bool { return o.GetFailure() != "" }) {
			rule := t.rule(runs)
			t.rules[key(rule, t.choices)], complete = rule, append(complete, rule)
		}
	}
	t.overall = t.ask(&leadlinev1.Point{}, nil, complete)
	if len(study.GetForEach()) == 0 && study.GetTradeOff() == nil {
		return t
	}
	byVariant := map[string][]*Rule{}
	for _, rule := range complete {
		byVariant[key(rule, study.GetForEach())] = append(byVariant[key(rule, study.GetForEach())], rule)
	}
	for _, members := range groups(cells, study.GetForEach()) {
		variant := part(members[0], study.GetForEach())
		rules := byVariant[key(variant, study.GetForEach())]
		if study.GetTradeOff() == nil {
			t.questions = append(t.questions, t.ask(variant, nil, rules))
		}
		for _, limit := range study.GetTradeOff().GetLimits() {
			t.questions = append(t.questions, t.ask(variant, &limit, rules))
		}
	}
	return t
}

// rule makes one of its runs under every model.
func (t *truth) rule(runs []*leadlinev1.Observation) *Rule {
	rule := &Rule{Point: part(runs[0], t.choices), Metrics: map[string]float64{}}
	total := 0.0
	for _, run := range runs {
		total += t.weight(run)
	}
	for _, run := range runs {
		rule.judged = append(rule.judged, run.GetMetrics())
		for _, name := range words.NeededMetrics(t.study) {
			rule.Metrics[name] += t.weight(run) / total * run.GetMetrics()[name]
		}
	}
	if t.onAverage() {
		rule.judged = []map[string]float64{rule.Metrics}
	}
	return rule
}

func (t *truth) onAverage() bool {
	return t.study.GetAcross().GetSafe() == leadlinev1.Safe_SAFE_ON_AVERAGE
}

func (t *truth) weight(run *leadlinev1.Observation) float64 {
	across := t.study.GetAcross()
	if len(across.GetWeights()) == 0 {
		return 1
	}
	number, numeric := run.GetParameters()[across.GetParameter()]
	for model, weight := range across.GetWeights() {
		if value, err := strconv.ParseFloat(model, 64); numeric && err == nil && table.Round(value) == number {
			return weight
		}
	}
	return across.GetWeights()[run.GetLabels()[across.GetParameter()]]
}

func (t *truth) ask(variant *leadlinev1.Point, limit *float64, rules []*Rule) *Question {
	q := &Question{Variant: variant, Limit: limit, constraints: t.study.GetConstraints()}
	if limit != nil {
		q.constraints = withLimit(q.constraints, words.TradeOffMetric(t.study), limit)
	}
	t.aim(q, rules)
	for _, rule := range rules {
		if t.safe(q, rule) && (q.Best == nil || t.shortfall(q.Best, rule) < 0) {
			q.Best = rule
		}
	}
	return q
}

// withLimit replaces a metric's target or upper bound, or its lower one if it has only that.
func withLimit(constraints []*leadlinev1.Constraint, metric string, limit *float64) []*leadlinev1.Constraint {
	changed := &leadlinev1.Constraint{Metric: metric}
	var others []*leadlinev1.Constraint
	for _, c := range constraints {
		if c.GetMetric() != metric {
			others = append(others, c)
			continue
		}
		if c.Equals != nil {
			changed.Equals, changed.Tolerance = limit, c.Tolerance
		}
		if c.Min != nil {
			changed.Min = c.Min
		}
		if c.Max != nil {
			changed.Max = c.Max
		}
	}
	if changed.Min != nil && changed.Max == nil {
		changed.Min = limit
	} else if changed.Equals == nil {
		changed.Max = limit
	}
	return append(others, changed)
}

func (t *truth) safe(q *Question, rule *Rule) bool {
	for _, metrics := range rule.judged {
		for _, c := range q.constraints {
			value, slack := metrics[c.GetMetric()], 0.0
			if t.onAverage() {
				slack = meanRounding * math.Abs(value)
			}
			if c.Max != nil && value-slack > c.GetMax() || c.Min != nil && value+slack < c.GetMin() {
				return false
			}
		}
	}
	return !slices.ContainsFunc(q.bands, func(b band) bool { return !b.holds(rule) })
}

// shortfall is how much worse than the best's a rule's objective is.
func (t *truth) shortfall(best, rule *Rule) float64 {
	objective := t.study.GetObjective()
	difference := best.Metrics[objective.GetMetric()] - rule.Metrics[objective.GetMetric()]
	switch {
	case t.study.GetAcross() != nil && math.Abs(difference) <= meanRounding*math.Abs(best.Metrics[objective.GetMetric()]):
		return 0
	case objective.GetGoal() == leadlinev1.Goal_GOAL_MINIMIZE:
		return -difference
	}
	return difference
}

// judge goes by the table's own rows, whatever the server says of the answer.
func (t *truth) judge(q *Question, answer *leadlinev1.SimulatedCell) Verdict {
	v := Verdict{Question: q, Answered: answer != nil, Miss: 100}
	switch rule := t.rules[key(answer, t.choices)]; {
	case answer == nil:
		v.Right = q.Best == nil
	case rule == nil || !t.safe(q, rule):
		v.Unsafe = true
	case q != t.overall && key(rule, t.study.GetForEach()) != key(q.Variant, t.study.GetForEach()):
	default:
		shortfall := t.shortfall(q.Best, rule)
		if size := math.Abs(q.Best.Metrics[t.study.GetObjective().GetMetric()]); size > 0 {
			v.Miss = 100 * shortfall / size
		}
		v.Right = shortfall == 0
	}
	if v.Right {
		v.Miss = 0
	}
	return v
}

// judgeAnswers returns a verdict for each question of the table. One that a result passes over
// counts as answered with no rule.
func (t *truth) judgeAnswers(result *leadlinev1.Result) []Verdict {
	verdicts := make([]Verdict, len(t.questions))
	answers := map[string]*leadlinev1.SimulatedCell{}
	for _, answer := range result.GetAnswers() {
		answers[fmt.Sprint(key(answer, t.study.GetForEach()), answer.GetLimit())] = answer.GetBest()
	}
	for i, q := range t.questions {
		limit := 0.0
		if q.Limit != nil {
			limit = *q.Limit
		}
		verdicts[i] = t.judge(q, answers[fmt.Sprint(key(q.Variant, t.study.GetForEach()), limit)])
	}
	return verdicts
}
