package service

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// CreateStudy implements the RPC.
func (s *Service) CreateStudy(ctx context.Context, req *pb.CreateStudyRequest) (*pb.CreateStudyResponse, error) {
	if req.GetStudy() == nil {
		return nil, invalid("study", "is missing")
	}
	study := proto.CloneOf(req.GetStudy())
	study.CreateTime = timestamppb.New(s.now())
	asked, err := newSettings(study)
	if err != nil {
		return nil, statusOf(within("study", err))
	}
	reply := &pb.CreateStudyResponse{}
	return reply, s.withStudy(study.GetName(), func(e *entry) error {
		stored, err := s.findOrAdd(ctx, e, asked)
		if err != nil {
			return err
		}
		reply.Study = stored.study
		if stored == asked {
			return nil
		}
		d, err := compare(ctx, asked, stored)
		if d == nil {
			return err
		}
		return &refusal{
			code: codes.AlreadyExists, field: d.field, advice: "; use another name, or update the study",
			reason: fmt.Sprintf("is %s, but the study %s already exists with %s", d.asked, quote(e.name), d.stored),
		}
	})
}

// findOrAdd returns the settings stored under the entry's name, which are asked if there were none.
func (s *Service) findOrAdd(ctx context.Context, e *entry, asked *settings) (stored *settings, err error) {
	for {
		err = s.store.Read(ctx, func(tx *store.Tx) error {
			study, err := tx.Study(e.name)
			if err == nil {
				stored, err = e.settingsOf(tx, study)
			}
			return err
		})
		if !errors.Is(err, store.ErrNotFound) {
			return stored, err
		}
		var study *store.Study
		err = s.store.Write(ctx, e.name, func(tx *store.Tx) (err error) {
			study, err = tx.AddStudy(asked.study)
			return err
		})
		if err == nil {
			e.keepSettings(study, asked)
		}
		if !errors.Is(err, store.ErrExists) {
			return asked, err
		}
	}
}

// GetStudy implements the RPC.
func (s *Service) GetStudy(ctx context.Context, req *pb.GetStudyRequest) (*pb.GetStudyResponse, error) {
	reply := &pb.GetStudyResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) error {
		return s.read(ctx, e, func(t *transaction) error {
			reply.Study = t.settings.study
			return nil
		})
	})
}

// ListStudies implements the RPC.
func (s *Service) ListStudies(ctx context.Context, req *pb.ListStudiesRequest) (*pb.ListStudiesResponse, error) {
	size, err := studyPages.size(req.GetPageSize())
	if err != nil {
		return nil, err
	}
	after, err := base64.RawURLEncoding.DecodeString(req.GetPageToken())
	if err != nil || (len(after) > 0 && checkName("", string(after)) != nil) {
		return nil, badPageToken(req.GetPageToken())
	}
	reply := &pb.ListStudiesResponse{}
	return reply, statusOf(s.store.Read(ctx, func(tx *store.Tx) (err error) {
		reply.Studies, reply.NextPageToken, err = fillPage(tx.Studies(string(after), size+1), size, nil,
			func(last *pb.Study) string { return base64.RawURLEncoding.EncodeToString([]byte(last.GetName())) })
		return err
	}))
}

// DeleteStudy implements the RPC.
func (s *Service) DeleteStudy(ctx context.Context, req *pb.DeleteStudyRequest) (*pb.DeleteStudyResponse, error) {
	reply := &pb.DeleteStudyResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) error {
		err := s.write(ctx, e, req, reply, func(t *transaction) error {
			t.changed = true
			return t.DeleteStudy(t.study)
		})
		if err == nil {
			e.forget()
		}
		return err
	})
}
