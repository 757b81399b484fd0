// Package study checks a study, and turns its messages into the values of core and back.
package study

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/spec"
)

// The limits and defaults that the protos state. Core checks those of the space and the strategy.
const (
	MaxMetrics      = 200
	DefaultAttempts = 3
	maxAttempts     = 100
)

// Settings are a study's settings, checked and ready for core. They are never changed.
type Settings struct {
	Study *pb.Study
	// Names has the parameters in the order of a core.Cell, and Labels the index of each label of
	// theirs: nil for a number.
	Names  []string
	Labels []map[string]int
	Search *core.Search
	// Reference is nil unless the study has one.
	Reference *Reference
}

// New checks a study, and spells out the constraints that it has as text. The fields of its errors are
// relative to the study.
func New(study *pb.Study) (*Settings, error) {
	if err := spellOut(study.GetConstraints()); err != nil {
		return nil, err
	}
	if err := checkStudy(study); err != nil {
		return nil, err
	}
	s := &Settings{Study: study}
	for _, p := range study.GetParameters() {
		var indices map[string]int
		if len(p.GetLabels()) > 0 {
			indices = map[string]int{}
		}
		for i, label := range p.GetLabels() {
			indices[label] = i
		}
		s.Names, s.Labels = append(s.Names, p.GetName()), append(s.Labels, indices)
	}
	problem := CoreProblem(study)
	var err error
	if problem.Points, err = s.CellsOf(study.GetPoints()); err != nil {
		return nil, err
	}
	if s.Search, err = core.New(problem, coreStrategy(study.GetStrategy())); err != nil {
		return nil, err
	}
	if s.Reference, err = s.readReference(); err != nil {
		return nil, err
	}
	return s, nil
}

// CoreProblem leaves out the points, which only settings can read.
func CoreProblem(study *pb.Study) core.Problem {
	problem := core.Problem{
		Objective:  core.Objective{Metric: study.GetObjective().GetMetric(), Minimize: study.GetObjective().GetGoal() == pb.Goal_GOAL_MINIMIZE},
		Conditions: study.GetConditions(), ForEach: study.GetForEach(), Statistics: study.GetStatistics(),
	}
	for _, p := range study.GetParameters() {
		problem.Parameters = append(problem.Parameters, coreParameter(p))
	}
	for _, c := range study.GetConstraints() {
		problem.Constraints = append(problem.Constraints, core.Constraint{Metric: c.GetMetric(), Min: c.Min, Max: c.Max, Equals: c.Equals, Tolerance: c.Tolerance, Confidence: c.GetConfidence()})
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
		problem.Iterations = &core.Iterations{Full: int(it.GetFull()), Min: int(it.GetMin()), Block: int(it.GetBlock()), Fresh: int(it.GetFresh())}
	}
	return problem
}

func coreParameter(p *pb.Parameter) core.Parameter {
	parameter := core.Parameter{
		Name: p.GetName(), Min: p.Min, Max: p.Max, Step: p.Step, Values: p.GetValues(),
		Labels: p.GetLabels(), Integer: p.GetInteger(), Scale: core.Scale(p.GetScale()),
	}
	if only := p.GetOnlyFor(); only != nil {
		parameter.OnlyFor = &core.OnlyFor{Parameter: only.GetParameter(), Labels: only.GetLabels()}
	}
	return parameter
}

// checkStudy checks what core does not know of: text, the goal and the attempts.
func spellOut(constraints []*pb.Constraint) error {
	for i, c := range constraints {
		if c.GetText() == "" {
			continue
		}
		field := refusal.Item("constraints", i) + ".text"
		if c.GetMetric() != "" || c.Min != nil || c.Max != nil {
			return refusal.Invalid(field, "is %s, but there is a metric or a bound too; give one or the other", refusal.Quote(c.GetText()))
		}
		meant, err := spec.ParseConstraint(c.GetText())
		if err != nil {
			return refusal.Invalid(field, "cannot be read: %v", err)
		}
		c.Text = ""
		proto.Merge(c, meant)
	}
	return nil
}

func checkStudy(study *pb.Study) error {
	errs := []error{refusal.CheckName("name", study.GetName())}
	for i, p := range study.GetParameters() {
		errs = append(errs, refusal.Within(refusal.Item("parameters", i),
			cmp.Or(refusal.CheckName("name", p.GetName()), refusal.CheckLength("unit", p.GetUnit(), refusal.MaxNameLength), checkEachName("labels", p.GetLabels()))))
	}
	if metric := study.GetObjective().GetMetric(); metric != "" { // Core knows whether one is needed.
		errs = append(errs, refusal.CheckName("objective.metric", metric))
	}
	if goal := int32(study.GetObjective().GetGoal()); pb.Goal_name[goal] == "" {
		errs = append(errs, refusal.Invalid("objective.goal", "is %d; it must be GOAL_MAXIMIZE or GOAL_MINIMIZE", goal))
	}
	for i, c := range study.GetConstraints() {
		errs = append(errs, refusal.Within(refusal.Item("constraints", i), refusal.CheckName("metric", c.GetMetric())))
	}
	for i, m := range study.GetMetrics() {
		errs = append(errs, refusal.Within(refusal.Item("metrics", i),
			cmp.Or(refusal.CheckName("name", m.GetName()), refusal.CheckLength("unit", m.GetUnit(), refusal.MaxNameLength))))
	}
	if a := study.GetAcross(); a != nil {
		errs = append(errs, refusal.CheckName("across.parameter", a.GetParameter()))
	}
	if metric := study.GetTradeOff().GetMetric(); metric != "" {
		errs = append(errs, refusal.CheckName("trade_off.metric", metric))
	}
	return cmp.Or(append(errs,
		checkStatistics(study), checkKobe(study),
		checkEachName("for_each", study.GetForEach()),
		refusal.CheckRange("max_attempts", study.GetMaxAttempts(), maxAttempts),
		refusal.CheckLength("description", study.GetDescription(), refusal.MaxTextLength))...)
}

func checkEachName(field string, names []string) error {
	for i, name := range names {
		if err := refusal.CheckName(refusal.Item(field, i), name); err != nil {
			return err
		}
	}
	return nil
}

// Attempts returns how often a candidate may be handed out.
func (s *Settings) Attempts() int32 { return cmp.Or(s.Study.GetMaxAttempts(), DefaultAttempts) }

// Models returns the index of the parameter of across, or -1.
func (s *Settings) Models() int { return slices.Index(s.Names, s.Study.GetAcross().GetParameter()) }

// SearchedMetrics returns the metrics of the objective, the constraints and the trade-off.
func (s *Settings) SearchedMetrics() []string {
	return spec.NeededMetrics(s.Study)
}

// Questions returns the most that the study can ask.
func (s *Settings) Questions() int {
	const mostAnswers = 200 // core's limit
	answers := max(len(s.Study.GetTradeOff().GetLimits()), 1)
	for _, name := range s.Study.GetForEach() {
		answers = min(answers*len(s.Search.Levels(slices.Index(s.Names, name))), mostAnswers)
	}
	return answers
}

// DeclaresNoise reports whether the study calls some metric noisy.
func (s *Settings) DeclaresNoise() bool {
	return slices.ContainsFunc(s.Study.GetMetrics(), func(m *pb.Metric) bool { return m.GetNoisy() || m.GetNoiseSd() > 0 })
}

// BreaksAlike reports whether two values of a metric are on the same side of each of its limits.
func BreaksAlike(limits []core.Constraint, metric string, a, b float64) bool {
	return !slices.ContainsFunc(limits, func(c core.Constraint) bool { return c.Metric == metric && c.Holds(a) != c.Holds(b) })
}
