package ledger

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
	"github.com/leadline-opt/leadline/server/spec"
)

const maxFilters = 1000

// A filter compares a parameter with a label or a number.
type filter struct {
	name, operator, text string
	number               *float64
}

var afterName = regexp.MustCompile(`(?s)^\s*(==|!=|<=|>=|=|<|>)(.*)$`)

// parseFilter takes the longest name of a parameter with which the text begins. A label must be the study's,
// or that of one of the observations, so that a slip of the pen is no silent success.
func parseFilter(s *study.Settings, field, text string, observations []*pb.Observation) (f filter, err error) {
	parameter := -1
	for i, name := range s.Names {
		if rest, ok := strings.CutPrefix(strings.TrimSpace(text), name); ok && len(name) > len(f.name) && afterName.MatchString(rest) {
			parts := afterName.FindStringSubmatch(rest)
			parameter, f = i, filter{name: name, operator: strings.Replace(parts[1], "==", "=", 1), text: strings.TrimSpace(parts[2])}
		}
	}
	if parameter < 0 {
		return f, refusal.Invalid(field, "is %s; write NAME=VALUE, or use != < <= > >=, with one of the parameters %s",
			refusal.Quote(text), refusal.Quote(strings.Join(s.Names, ", ")))
	}
	labels := s.Study.GetParameters()[parameter].GetLabels()
	if labels == nil {
		number, err := spec.ParseLimit(f.text)
		if err != nil {
			return f, refusal.Invalid(field, "is %s, but %s takes numbers", refusal.Quote(text), refusal.Quote(f.name))
		}
		f.number = &number
		return f, nil
	}
	if strings.ContainsAny(f.operator, "<>") {
		return f, refusal.Invalid(field, "is %s, but labels have no order; use = or !=", refusal.Quote(text))
	}
	if !slices.ContainsFunc(labels, f.names) && !slices.ContainsFunc(observations, func(o *pb.Observation) bool { return f.text != "" && f.names(o.GetLabels()[f.name]) }) {
		return f, refusal.Invalid(field, "is %s, but %s has no such label; it has %s", refusal.Quote(text), refusal.Quote(f.name), refusal.Quote(strings.Join(labels, ", ")))
	}
	return f, nil
}

func (f filter) names(label string) bool { return strings.TrimSpace(label) == f.text }

// passes is false for a cell that lacks the parameter.
func (f filter) passes(numbers map[string]float64, labels map[string]string) bool {
	if f.number == nil {
		label, has := labels[f.name]
		return has && f.names(label) == (f.operator == "=")
	}
	value, has := numbers[f.name]
	switch order := cmp.Compare(value, *f.number); {
	case !has:
		return false
	case near(sameNumber)(value, *f.number):
		return strings.HasSuffix(f.operator, "=") && f.operator != "!="
	default:
		return f.operator == "!=" || f.operator[0] == '<' && order < 0 || f.operator[0] == '>' && order > 0
	}
}

// toWithdraw returns the observations that a request names by their ids, or else all that are in the search,
// as far as they pass its filters.
func (t *Transaction) toWithdraw(req *pb.WithdrawObservationsRequest) (chosen []*pb.Observation, err error) {
	for i, id := range req.GetObservationIds() {
		o, err := t.Observation(t.Study, id)
		if err != nil {
			return nil, missing(err, refusal.Item("observation_ids", i), "observation in this study", id)
		}
		chosen = append(chosen, o)
	}
	if len(req.GetWhere()) == 0 {
		return chosen, nil
	}
	all, err := store.All(t.Observations(t.Study, 0))
	if err := cmp.Or(err, refusal.CheckCount("where", len(req.GetWhere()), maxFilters)); err != nil {
		return nil, err
	}
	filters := make([]filter, len(req.GetWhere()))
	for i, text := range req.GetWhere() {
		if filters[i], err = parseFilter(t.Settings, refusal.Item("where", i), text, all); err != nil {
			return nil, err
		}
	}
	if chosen == nil {
		chosen = slices.DeleteFunc(all, study.Withdrawn)
	}
	return slices.DeleteFunc(chosen, func(o *pb.Observation) bool {
		numbers, labels := t.Settings.WithoutAbsent(o)
		return slices.ContainsFunc(filters, func(f filter) bool { // Several values of one parameter are alternatives.
			return !slices.ContainsFunc(filters, func(other filter) bool {
				return (other == f || f.operator == "=" && other.operator == "=" && other.name == f.name) && other.passes(numbers, labels)
			})
		})
	}), nil
}
