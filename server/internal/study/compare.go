package study

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/refusal"
)

// A Difference is the first field in which two studies differ, with its two values.
type Difference struct{ Field, Asked, Stored string }

// Compare returns nil if the two mean the same search, however they spell it.
func Compare(ctx context.Context, asked, stored *Settings) (*Difference, error) {
	var rest, strategy [2]protoreflect.Message
	for i, s := range []*Settings{asked, stored} {
		study, err := s.normalForm(ctx)
		if err != nil {
			return nil, err
		}
		if it := study.Iterations; s.ByFuture() && asked.Study.GetIterations().GetBlock() == 0 {
			it.Block = 0 // The stored study may have kept the default of a shorter full run.
		}
		rest[i], strategy[i] = study.ProtoReflect(), study.Strategy.ProtoReflect()
		study.Strategy = nil
	}
	// The strategy comes last, because its defaults follow from the other settings.
	return cmp.Or(compareMessages("study", rest[0], rest[1]), compareMessages("study.strategy", strategy[0], strategy[1])), nil
}

// normalForm returns the study with its defaults filled in, and in order where order has no
// meaning.
func (s *Settings) normalForm(ctx context.Context) (*pb.Study, error) {
	study := proto.CloneOf(s.Study)
	study.CreateTime = nil
	study.MaxAttempts = s.Attempts()
	if study.GetObjective().GetMetric() == "" {
		study.Objective = nil
	} else {
		study.Objective.Goal = cmp.Or(study.Objective.Goal, pb.Goal_GOAL_MAXIMIZE)
	}
	for _, p := range study.Parameters {
		slices.Sort(p.Values)
		slices.Sort(p.Labels)
		slices.Sort(p.GetOnlyFor().GetLabels())
		if p.Scale = cmp.Or(p.Scale, pb.Scale_SCALE_LINEAR); p.Integer && p.Min != nil && p.Scale == pb.Scale_SCALE_LINEAR {
			p.Step = cmp.Or(p.Step, new(1.0))
		}
	}
	if len(study.Points) > 0 {
		study.Points = s.sortedPoints()
	}
	if a := study.Across; a != nil {
		a.Safe = cmp.Or(a.Safe, pb.Safe_SAFE_IN_EACH)
	}
	if t := study.TradeOff; t != nil && t.Metric == "" {
		t.Metric = study.Constraints[0].Metric
	}
	if it := study.Iterations; it != nil && s.ByFuture() {
		it.Block = int32(s.Search.BlockSize())
	} else if it != nil {
		it.Min = cmp.Or(it.Min, max(it.Full/20, 1))
	}
	for name, formula := range study.Statistics {
		study.Statistics[name] = strings.Join(strings.Fields(formula), " ")
	}
	study.Metrics = slices.DeleteFunc(study.Metrics, func(m *pb.Metric) bool { return proto.Equal(m, &pb.Metric{Name: m.Name}) })
	slices.SortFunc(study.Metrics, func(a, b *pb.Metric) int { return cmp.Compare(a.Name, b.Name) })
	for _, m := range study.Metrics {
		m.Noisy = m.Noisy || m.NoiseSd > 0
	}

	// Core knows what the preset fills in, and without observations it has nothing to fit.
	belief, err := s.Search.Fit(ctx, core.History{})
	if err != nil {
		return nil, err
	}
	diagnostics, err := belief.Diagnostics(ctx)
	if err != nil {
		return nil, err
	}
	study.Strategy = ProtoStrategy(diagnostics.Strategy)
	if s.Search.CellCount() > 0 && !s.DeclaresNoise() {
		study.Strategy.Tolerance = new(0.0) // Elsewhere the default depends on the observations.
	}
	proto.Merge(study.Strategy, s.Study.GetStrategy())
	return study, nil
}

// sortedPoints returns the cells of the grid, in an order that does not depend on that of the labels.
func (s *Settings) sortedPoints() []*pb.Point {
	points := make([]*pb.Point, s.Search.CellCount())
	for i := range points {
		points[i] = s.Point(s.Search.CellAt(i))
	}
	slices.SortFunc(points, func(a, b *pb.Point) int {
		for _, name := range s.Names {
			if order := cmp.Or(cmp.Compare(a.Parameters[name], b.Parameters[name]), cmp.Compare(a.Labels[name], b.Labels[name])); order != 0 {
				return order
			}
		}
		return 0
	})
	return points
}

func compareMessages(path string, asked, stored protoreflect.Message) *Difference {
	fields := asked.Descriptor().Fields()
	for i := range fields.Len() {
		f := fields.Get(i)
		a, b := asked.Get(f), stored.Get(f)
		if asked.Has(f) == stored.Has(f) && a.Equal(b) {
			continue
		}
		field := path + "." + string(f.Name())
		switch {
		case f.IsList():
			if d := compareLists(field, f, a.List(), b.List()); d != nil {
				return d
			}
		case f.Name() == "statistics":
			return compareTexts(field, a.Map(), b.Map())
		case f.Message() != nil && !f.IsMap():
			if d := compareMessages(field, a.Message(), b.Message()); d != nil {
				return d
			}
		case f.HasPresence() && !asked.Has(f):
			return &Difference{field, "absent", show(f, b)}
		case f.HasPresence() && !stored.Has(f):
			return &Difference{field, show(f, a), "none"}
		default:
			return &Difference{field, show(f, a), show(f, b)}
		}
	}
	return nil
}

func compareLists(field string, f protoreflect.FieldDescriptor, asked, stored protoreflect.List) *Difference {
	if asked.Len() != stored.Len() {
		return &Difference{field, fmt.Sprint("a list of ", asked.Len()), fmt.Sprint("a list of ", stored.Len())}
	}
	for i := range asked.Len() {
		switch a, b := asked.Get(i), stored.Get(i); {
		case a.Equal(b):
		case f.Message() == nil:
			return &Difference{refusal.Item(field, i), show(f, a), show(f, b)}
		default:
			if d := compareMessages(refusal.Item(field, i), a.Message(), b.Message()); d != nil {
				return d
			}
		}
	}
	return nil
}

// compareTexts returns the first entry in which two unequal maps of text differ.
func compareTexts(field string, asked, stored protoreflect.Map) *Difference {
	texts := map[string][2]string{}
	for i, m := range []protoreflect.Map{asked, stored} {
		for key, value := range m.Range {
			pair := texts[key.String()]
			pair[i] = refusal.Quote(value.String())
			texts[key.String()] = pair
		}
	}
	for _, key := range slices.Sorted(maps.Keys(texts)) {
		if pair := texts[key]; pair[0] != pair[1] {
			return &Difference{refusal.Keyed(field, key), cmp.Or(pair[0], "absent"), cmp.Or(pair[1], "none")}
		}
	}
	return nil
}

// show writes a scalar, or a map, for an error message.
func show(f protoreflect.FieldDescriptor, value protoreflect.Value) string {
	switch v := value.Interface().(type) {
	case float64:
		return number.Unrounded(v)
	case string:
		return refusal.Quote(v)
	case protoreflect.EnumNumber:
		if known := f.Enum().Values().ByNumber(v); known != nil {
			return string(known.Name())
		}
	case protoreflect.Map:
		texts := map[string]string{}
		for key, entry := range v.Range {
			if texts[key.String()] = entry.String(); f.MapValue().Kind() == protoreflect.DoubleKind {
				texts[key.String()] = number.Unrounded(entry.Float())
			}
		}
		return ShowLabels(texts)
	}
	return value.String()
}

// ShowNumbers writes parameters or metrics for an error message.
func ShowNumbers(numbers map[string]float64) string { return showMap(numbers, number.Unrounded) }

// ShowLabels writes labels for an error message.
func ShowLabels(labels map[string]string) string {
	return showMap(labels, func(label string) string { return label })
}

func showMap[V any](m map[string]V, text func(V) string) string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(m)) {
		pairs = append(pairs, name+" = "+text(m[name]))
	}
	return refusal.Quote(strings.Join(pairs, ", "))
}
