package study

import (
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/spec"
)

// CheckLabelsDiffer refuses labels that a table cannot tell apart: those that differ only in spaces, or in
// how their accents are encoded. Two that the study had before may stay, which is nil for a new study.
func CheckLabelsDiffer(study, before *pb.Study) error {
	for i, p := range study.GetParameters() {
		var old []string
		if j := slices.IndexFunc(before.GetParameters(), func(q *pb.Parameter) bool { return q.GetName() == p.GetName() }); j >= 0 {
			old = before.GetParameters()[j].GetLabels()
		}
		seen := map[string]string{}
		for j, label := range p.GetLabels() {
			looks := strings.Join(strings.Fields(norm.NFC.String(label)), " ")
			if other, clash := seen[looks]; clash && (!slices.Contains(old, label) || !slices.Contains(old, other)) {
				return refusal.Within(refusal.Item("parameters", i), refusal.Invalid(refusal.Item("labels", j),
					"is %+q, which a table cannot tell from %+q; rename one of them", label, other))
			}
			seen[looks] = label
		}
	}
	return nil
}

// Lacks reports whether a point's labels leave it without a parameter.
func (s *Settings) Lacks(p Point, parameter string) bool {
	return spec.Lacks(s.Study, parameter, p.GetLabels())
}

// WithoutAbsent returns a point's maps without the parameters that it lacks.
func (s *Settings) WithoutAbsent(p Point) (map[string]float64, map[string]string) {
	numbers, labels := maps.Clone(p.GetParameters()), maps.Clone(p.GetLabels())
	for _, parameter := range s.Study.GetParameters() {
		if name := parameter.GetName(); parameter.GetOnlyFor() != nil && s.Lacks(p, name) {
			delete(numbers, name)
			delete(labels, name)
		}
	}
	return numbers, labels
}
