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
			if t.settings, err = newSettings(reply.Study); err != nil {
				return within("settings", err)
			}
			if err := t.checkObservations(); err != nil {
				return err
			}
			if err := t.checkCandidates(); err != nil {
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

// checkObservations refuses settings under which an observation in use could not be reported.
func (t *transaction) checkObservations() error {
	for o, err := range t.Observations(t.study, 0) {
		if err != nil {
			return err
		}
		if withdrawn(o) {
			continue
		}
		if _, err := t.settings.observation(o); err != nil {
			return invalid("settings", "would not admit the observation %s, whose %v; withdraw it first if it is not wanted", o.GetId(), err)
		}
	}
	return nil
}

// checkCandidates refuses settings that leave a pending candidate outside the space. One that
// has used its attempts is settled instead, so that more attempts can never bring it back.
func (t *transaction) checkCandidates() error {
	open, err := t.openCandidates()
	if err != nil {
		return err
	}
	for _, c := range open {
		if _, err := t.settings.locate(c.GetParameters()); err == nil {
			continue
		} else if c.GetState() != failed {
			return invalid("settings", "would not admit the pending candidate %s, whose %v; report it first", c.GetId(), err)
		}
		if err := t.SaveCandidate(t.study, c); err != nil {
			return err
		}
	}
	return nil
}
