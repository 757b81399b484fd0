package study

import (
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
)

// Updated returns a copy of study with the request's changes.
func Updated(study *pb.Study, req *pb.UpdateStudyRequest) (*pb.Study, error) {
	if name := req.GetSettings().GetName(); name != "" && name != study.GetName() {
		return nil, refusal.Invalid("settings.name", "is %s, but the name of %s cannot change", refusal.Quote(name), refusal.Quote(study.GetName()))
	}
	result := proto.CloneOf(req.GetSettings())
	if paths := req.GetUpdateMask().GetPaths(); len(paths) > 0 {
		result = proto.CloneOf(study)
		for i, path := range paths {
			if !copyField(result.ProtoReflect(), req.GetSettings().ProtoReflect(), path) {
				return nil, refusal.Invalid(refusal.Item("update_mask.paths", i),
					`is %s; it must name a field of Study, such as "constraints" or "strategy.budget"`, refusal.Quote(path))
			}
		}
	} else if result == nil {
		return nil, refusal.Invalid("settings", "is missing")
	}
	result.Name, result.CreateTime = study.GetName(), study.GetCreateTime()
	return result, nil
}

// copyField copies the field at path, set or not, and reports whether there is such a field.
func copyField(to, from protoreflect.Message, path string) bool {
	name, rest, nested := strings.Cut(path, ".")
	switch f := to.Descriptor().Fields().ByName(protoreflect.Name(name)); {
	case f == nil:
		return false
	case nested:
		return f.Message() != nil && f.Cardinality() != protoreflect.Repeated &&
			copyField(to.Mutable(f).Message(), from.Get(f).Message(), rest)
	case from.Has(f):
		to.Set(f, from.Get(f))
	default:
		to.Clear(f)
	}
	return true
}
