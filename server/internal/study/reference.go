package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
)

// A Reference is the rule with which every answer is compared. The search never chooses its runs: they
// are handed out beside the search's own, and summed up by a small search whose only cells are its own.
// So it may lie anywhere, however far off the grid.
type Reference struct {
	// Rule holds NaN for the model, if the study has models. Cells has it under each.
	Rule  core.Cell
	Cells []Placement
}

// readReference checks the study's reference, and returns nil if it has none.
func (s *Settings) readReference() (*Reference, error) {
	rule := s.Study.GetReference()
	if rule == nil {
		return nil, nil
	}
	points, models := []*pb.Point{rule}, s.Models()
	if models >= 0 {
		name := s.Names[models]
		if Has(rule.GetParameters(), name) || Has(rule.GetLabels(), name) {
			return nil, refusal.Invalid("reference", "names %s, but it is run under every model; leave that parameter out", refusal.Quote(name))
		}
		points = nil
		for _, level := range s.Search.Levels(models) {
			model := &pb.Point{Parameters: map[string]float64{name: level}}
			if s.Labels[models] != nil {
				model = &pb.Point{Labels: map[string]string{name: s.LevelText(models, level)}}
			}
			proto.Merge(model, rule)
			points = append(points, model)
		}
	}
	r := &Reference{}
	for _, p := range points {
		at, err := s.CheckObservation(&pb.Observation{Parameters: p.GetParameters(), Labels: p.GetLabels(), Failure: "no metrics are to be checked"})
		if at.Cell == nil {
			err = cmp.Or(err, at.Outside)
		}
		if err != nil {
			return nil, refusal.Within("reference", err)
		}
		r.Cells = append(r.Cells, at)
	}
	if r.Rule = slices.Clone(r.Cells[0].Cell); models >= 0 {
		r.Rule[models] = math.NaN()
	}
	return r, nil
}

// Has reports whether a cell is the reference under some model. It is false for a nil reference.
func (r *Reference) Has(cell core.Cell) bool {
	return r != nil && slices.ContainsFunc(r.Cells, func(at Placement) bool { return KeyOf(at.Cell) == KeyOf(cell) })
}

// ReferenceRuns returns the runs that the reference lacks, and that are not pending. Where one has failed, it
// asks for no more at that cell, and returns that failure.
func (s *Settings) ReferenceRuns(runs []Run, pending []PlacedCandidate) (lacking []PlacedRun, failure *Run) {
	if s.Reference == nil {
		return nil, nil
	}
	for _, at := range s.Reference.Cells {
		var has []Span
		own := slices.DeleteFunc(slices.Clone(runs), func(r Run) bool { return KeyOf(r.Cell) != KeyOf(at.Cell) })
		for _, r := range own {
			if r.Failure == "" {
				has = append(has, s.futuresOf(r))
			}
		}
		all := Span{1, 1 + max(s.FullLength(), 1)}
		if i := slices.IndexFunc(own, func(r Run) bool { return r.Failure != "" && s.futuresOf(r).Within(all).Without(has) != nil }); i >= 0 {
			failure = &own[i]
			continue
		}
		for _, c := range pending {
			if KeyOf(c.Run.Cell) == KeyOf(at.Cell) && c.GetState() != Failed {
				has = append(has, s.futuresOf(Run{Observation: core.Observation{Iterations: c.Run.Iterations, FirstIteration: c.Run.FirstIteration}}))
			}
		}
		for _, run := range s.runsOf(all.Without(has)) {
			run.Cell = at.Cell
			lacking = append(lacking, PlacedRun{run, at.Outside != nil})
		}
	}
	return lacking, failure
}

// A PlacedRun is one that is yet to be handed out.
type PlacedRun struct {
	core.Run
	OffGrid bool
}

// runsOf returns the runs, without their cell, that give some futures: their blocks, or else one full run.
func (s *Settings) runsOf(futures []Span) (runs []core.Run) {
	if !s.ByFuture() {
		return make([]core.Run, min(len(futures), 1))
	}
	size := int32(s.Search.BlockSize())
	for _, span := range futures {
		for span.Len() > 0 {
			end := min(span.End, (span.First-1)/size*size+size+1)
			runs, span.First = append(runs, core.Run{FirstIteration: int(span.First), Iterations: int(end - span.First)}), end
		}
	}
	return runs
}

// Among returns the belief about some cells from their own runs alone, under the limits in force.
func (s *Settings) Among(ctx context.Context, cells []core.Cell, limits []core.Constraint, observed []Run) (*core.Belief, error) {
	whole := CoreProblem(s.Study)
	p := core.Problem{Objective: whole.Objective, Constraints: limits, Across: whole.Across, Iterations: whole.Iterations, Statistics: whole.Statistics}
	p.Objective.Metric = cmp.Or(p.Objective.Metric, s.SearchedMetrics()[0])
	for _, parameter := range whole.Parameters {
		p.Parameters = append(p.Parameters, core.Parameter{Name: parameter.Name, Labels: parameter.Labels, OnlyFor: parameter.OnlyFor})
	}
	p.Metrics = slices.DeleteFunc(whole.Metrics, func(m core.Metric) bool {
		return m.Name != p.Objective.Metric && !slices.ContainsFunc(limits, func(c core.Constraint) bool { return c.Metric == m.Name })
	})
	wanted := map[CellKey]bool{}
	for _, cell := range cells {
		if !wanted[KeyOf(cell)] {
			p.Points, wanted[KeyOf(cell)] = append(p.Points, cell), true
		}
	}
	search, err := core.New(p, core.Strategy{})
	if err != nil {
		return nil, fmt.Errorf("summing up the reference: %s", err.Error()) // Not wrapped: the request is not at fault.
	}
	var history core.History
	for _, r := range observed {
		if wanted[KeyOf(r.Cell)] {
			r.OffGrid = false
			history.Observations = append(history.Observations, r.Observation)
		}
	}
	return search.Fit(ctx, history)
}
