package spec

import (
	"slices"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// Lacks reports whether the cells with some labels lack a parameter, because of its only_for.
func Lacks(study *pb.Study, parameter string, labels map[string]string) bool {
	parameters := study.GetParameters()
	for range parameters { // A study that has not been checked may have a circle.
		i := slices.IndexFunc(parameters, func(p *pb.Parameter) bool { return p.GetName() == parameter })
		if i < 0 || parameters[i].GetOnlyFor() == nil {
			break
		}
		only := parameters[i].GetOnlyFor()
		if parameter = only.GetParameter(); !slices.Contains(only.GetLabels(), labels[parameter]) {
			return true
		}
	}
	return false
}
