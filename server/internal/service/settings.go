package service

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// settings are a study's settings, checked and ready for core. They are never changed.
type settings struct {
	study  *pb.Study
	names  []string // of the parameters, in the order of a core.Cell
	search *core.Search
}

// newSettings checks a study. The fields of its errors are relative to the study.
func newSettings(study *pb.Study) (*settings, error) {
	if err := checkStudy(study); err != nil {
		return nil, err
	}
	s := &settings{study: study}
	problem := core.Problem{Objective: core.Objective{
		Metric:   study.GetObjective().GetMetric(),
		Minimize: study.GetObjective().GetGoal() == pb.Goal_GOAL_MINIMIZE,
	}}
	for _, p := range study.GetParameters() {
		s.names = append(s.names, p.GetName())
		problem.Parameters = append(problem.Parameters,
			core.Parameter{Name: p.GetName(), Min: p.Min, Max: p.Max, Step: p.Step, Values: p.GetValues()})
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
	var err error
	if problem.Points, err = s.cellsOf(study.GetPoints()); err != nil {
		return nil, err
	}
	if s.search, err = core.New(problem, coreStrategy(study.GetStrategy())); err != nil {
		return nil, err
	}
	return s, nil
}

// checkStudy checks what core does not know of: text, the goal and the attempts.
func checkStudy(study *pb.Study) error {
	errs := []error{checkName("name", study.GetName())}
	for i, p := range study.GetParameters() {
		errs = append(errs, within(item("parameters", i),
			cmp.Or(checkName("name", p.GetName()), checkLength("unit", p.GetUnit(), maxNameLength))))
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
	return cmp.Or(append(errs,
		checkRange("max_attempts", study.GetMaxAttempts(), maxAttempts),
		checkLength("description", study.GetDescription(), maxTextLength))...)
}

func (s *settings) attempts() int32 { return cmp.Or(s.study.GetMaxAttempts(), defaultAttempts) }

// cellOf puts a map of parameters in order, without asking whether the cell is in the space.
func (s *settings) cellOf(parameters map[string]float64) (core.Cell, error) {
	cell := make(core.Cell, 0, len(s.names))
	absent := ""
	for _, name := range s.names {
		if value, ok := parameters[name]; ok {
			cell = append(cell, value)
		} else {
			absent = cmp.Or(absent, name)
		}
	}
	if absent == "" && len(parameters) <= len(cell) {
		return cell, nil
	}
	// A stray name comes first: it is most often the absent one, misspelt.
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		if !slices.Contains(s.names, name) {
			return nil, invalid(keyed("parameters", name), "is %s, but the study has no such parameter; it has %s",
				number.Unrounded(parameters[name]), quote(strings.Join(s.names, ", ")))
		}
	}
	return nil, invalid(keyed("parameters", absent), "is missing")
}

func (s *settings) cellsOf(points []*pb.Point) ([]core.Cell, error) {
	var cells []core.Cell
	for i, point := range points {
		cell, err := s.cellOf(point.GetParameters())
		if err != nil {
			return nil, within(item("points", i), err)
		}
		cells = append(cells, cell)
	}
	return cells, nil
}

// locate returns the canonical cell, or an error if it is not in the space.
func (s *settings) locate(parameters map[string]float64) (core.Cell, error) {
	cell, err := s.cellOf(parameters)
	if err != nil {
		return nil, err
	}
	return s.search.Locate(cell)
}

// named undoes cellOf.
func (s *settings) named(cell core.Cell) map[string]float64 {
	parameters := make(map[string]float64, len(cell))
	for i, value := range cell {
		parameters[s.names[i]] = value
	}
	return parameters
}

// A cellKey stands for a canonical cell in maps and comparisons.
type cellKey string

func keyOf(cell core.Cell) cellKey {
	key := make([]byte, 0, 8*len(cell))
	for _, value := range cell {
		key = binary.BigEndian.AppendUint64(key, math.Float64bits(value+0)) // -0 + 0 is 0.
	}
	return cellKey(key)
}
