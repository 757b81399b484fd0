package service

import (
	"cmp"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// settings are a study's settings, checked and ready for core. They are never changed.
type settings struct {
	study *pb.Study
	// names has the parameters in the order of a core.Cell, and labels the index of each label of
	// theirs: nil for a number.
	names  []string
	labels []map[string]int
	search *core.Search
}

// newSettings checks a study. The fields of its errors are relative to the study.
func newSettings(study *pb.Study) (*settings, error) {
	if err := checkStudy(study); err != nil {
		return nil, err
	}
	s := &settings{study: study}
	for _, p := range study.GetParameters() {
		var indices map[string]int
		if len(p.GetLabels()) > 0 {
			indices = map[string]int{}
		}
		for i, label := range p.GetLabels() {
			indices[label] = i
		}
		s.names, s.labels = append(s.names, p.GetName()), append(s.labels, indices)
	}
	problem := coreProblem(study)
	var err error
	if problem.Points, err = s.cellsOf(study.GetPoints()); err != nil {
		return nil, err
	}
	if s.search, err = core.New(problem, coreStrategy(study.GetStrategy())); err != nil {
		return nil, err
	}
	return s, nil
}

// coreProblem leaves out the points, which only settings can read.
func coreProblem(study *pb.Study) core.Problem {
	problem := core.Problem{
		Objective:  core.Objective{Metric: study.GetObjective().GetMetric(), Minimize: study.GetObjective().GetGoal() == pb.Goal_GOAL_MINIMIZE},
		Conditions: study.GetConditions(), ForEach: study.GetForEach(),
	}
	for _, p := range study.GetParameters() {
		problem.Parameters = append(problem.Parameters, coreParameter(p))
	}
	for _, c := range study.GetConstraints() {
		problem.Constraints = append(problem.Constraints, core.Constraint{Metric: c.GetMetric(), Min: c.Min, Max: c.Max})
	}
	for _, m := range study.GetMetrics() {
		problem.Metrics = append(problem.Metrics, core.Metric{
			Name: m.GetName(), Noisy: m.GetNoisy(), NoiseSD: m.GetNoiseSd(),
			Kernel: core.Kernel(m.GetKernel()), Trend: core.Trend(m.GetTrend()), Transform: core.Transform(m.GetTransform()),
		})
	}
	if a := study.GetAcross(); a != nil {
		problem.Across = &core.Across{Parameter: a.GetParameter(), Safe: core.Safety(a.GetSafe())}
		if len(a.GetWeights()) > 0 {
			problem.Across.Weights = a.GetWeights()
		}
	}
	if t := study.GetTradeOff(); t != nil {
		problem.TradeOff = &core.Limits{Metric: t.GetMetric(), Limits: t.GetLimits()}
	}
	if it := study.GetIterations(); it != nil {
		problem.Iterations = &core.Iterations{Full: int(it.GetFull()), Min: int(it.GetMin())}
	}
	return problem
}

func coreParameter(p *pb.Parameter) core.Parameter {
	return core.Parameter{
		Name: p.GetName(), Min: p.Min, Max: p.Max, Step: p.Step, Values: p.GetValues(),
		Labels: p.GetLabels(), Integer: p.GetInteger(), Scale: core.Scale(p.GetScale()),
	}
}

// checkStudy checks what core does not know of: text, the goal and the attempts.
func checkStudy(study *pb.Study) error {
	errs := []error{checkName("name", study.GetName())}
	for i, p := range study.GetParameters() {
		errs = append(errs, within(item("parameters", i),
			cmp.Or(checkName("name", p.GetName()), checkLength("unit", p.GetUnit(), maxNameLength), checkEachName("labels", p.GetLabels()))))
	}
	errs = append(errs, checkName("objective.metric", study.GetObjective().GetMetric()))
	if goal := int32(study.GetObjective().GetGoal()); pb.Goal_name[goal] == "" {
		errs = append(errs, invalid("objective.goal", "is %d; it must be GOAL_MAXIMIZE or GOAL_MINIMIZE", goal))
	}
	for i, c := range study.GetConstraints() {
		errs = append(errs, within(item("constraints", i), checkName("metric", c.GetMetric())))
	}
	for i, m := range study.GetMetrics() {
		errs = append(errs, within(item("metrics", i),
			cmp.Or(checkName("name", m.GetName()), checkLength("unit", m.GetUnit(), maxNameLength))))
	}
	if a := study.GetAcross(); a != nil {
		errs = append(errs, checkName("across.parameter", a.GetParameter()))
	}
	if metric := study.GetTradeOff().GetMetric(); metric != "" {
		errs = append(errs, checkName("trade_off.metric", metric))
	}
	return cmp.Or(append(errs,
		checkEachName("for_each", study.GetForEach()),
		checkRange("max_attempts", study.GetMaxAttempts(), maxAttempts),
		checkLength("description", study.GetDescription(), maxTextLength))...)
}

func checkEachName(field string, names []string) error {
	for i, name := range names {
		if err := checkName(item(field, i), name); err != nil {
			return err
		}
	}
	return nil
}

func (s *settings) attempts() int32 { return cmp.Or(s.study.GetMaxAttempts(), defaultAttempts) }

// models returns the index of the parameter of across, or -1.
func (s *settings) models() int { return slices.Index(s.names, s.study.GetAcross().GetParameter()) }

// searchedMetrics returns the metrics of the objective, the constraints and the trade-off.
func (s *settings) searchedMetrics() []string {
	names := []string{s.study.GetObjective().GetMetric()}
	add := func(name string) {
		if name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	for _, c := range s.study.GetConstraints() {
		add(c.GetMetric())
	}
	add(s.study.GetTradeOff().GetMetric())
	return names
}

// questions returns the most that the study can ask.
func (s *settings) questions() int {
	const mostAnswers = 200 // core's limit
	answers := max(len(s.study.GetTradeOff().GetLimits()), 1)
	for _, name := range s.study.GetForEach() {
		answers = min(answers*len(s.search.Levels(slices.Index(s.names, name))), mostAnswers)
	}
	return answers
}

func (s *settings) declaresNoise() bool {
	return slices.ContainsFunc(s.study.GetMetrics(), func(m *pb.Metric) bool { return m.GetNoisy() || m.GetNoiseSd() > 0 })
}

// breaksAlike reports whether two values of a metric are on the same side of each of its limits.
func breaksAlike(limits []core.Constraint, metric string, a, b float64) bool {
	return !slices.ContainsFunc(limits, func(c core.Constraint) bool { return c.Metric == metric && c.Holds(a) != c.Holds(b) })
}
