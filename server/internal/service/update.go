package service

import (
	"context"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// UpdateStudy implements the RPC.
func (s *Service) UpdateStudy(ctx context.Context, req *pb.UpdateStudyRequest) (*pb.UpdateStudyResponse, error) {
	reply := &pb.UpdateStudyResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) error {
		return s.write(ctx, e, req, reply, func(t *transaction) (err error) {
			if reply.Study, err = updated(t.settings.study, req); err != nil {
				return err
			}
			before := t.settings
			if t.settings, err = newSettings(reply.Study); err != nil {
				return within("settings", err)
			}
			if err := (carryOver{t, before, req.GetEarlier()}).run(); err != nil {
				return err
			}
			t.changed = true
			return t.SaveSettings(t.study, reply.Study)
		})
	})
}

// updated returns a copy of study with the request's changes.
func updated(study *pb.Study, req *pb.UpdateStudyRequest) (*pb.Study, error) {
	if name := req.GetSettings().GetName(); name != "" && name != study.GetName() {
		return nil, invalid("settings.name", "is %s, but the name of %s cannot change", quote(name), quote(study.GetName()))
	}
	result := proto.CloneOf(req.GetSettings())
	if paths := req.GetUpdateMask().GetPaths(); len(paths) > 0 {
		result = proto.CloneOf(study)
		for i, path := range paths {
			if !copyField(result.ProtoReflect(), req.GetSettings().ProtoReflect(), path) {
				return nil, invalid(item("update_mask.paths", i),
					`is %s; it must name a field of Study, such as "constraints" or "strategy.budget"`, quote(path))
			}
		}
	} else if result == nil {
		return nil, invalid("settings", "is missing")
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
