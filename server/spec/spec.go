// Package spec reads a study's settings as the server does, for programs that need them before
// there is a server to ask.
package spec

import (
	"slices"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// NeededMetrics returns the metrics that decide a study: that of the objective, and then those of
// the constraints and the trade-off.
func NeededMetrics(study *pb.Study) (names []string) {
	add := func(name string) {
		if name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	add(study.GetObjective().GetMetric())
	for _, constraint := range study.GetConstraints() {
		add(constraint.GetMetric())
	}
	add(study.GetTradeOff().GetMetric())
	return names
}
