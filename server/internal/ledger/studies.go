package ledger

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// CreateStudy returns the settings stored under the handle's name, and refuses others than asked.
func (h *Handle) CreateStudy(ctx context.Context, asked *study.Settings) (*pb.CreateStudyResponse, error) {
	stored, err := h.findOrAdd(ctx, asked)
	if err != nil {
		return nil, err
	}
	reply := &pb.CreateStudyResponse{Study: stored.Study}
	if stored == asked {
		return reply, nil
	}
	d, err := study.Compare(ctx, asked, stored)
	if d == nil {
		return reply, err
	}
	return nil, &refusal.Error{
		Code: codes.AlreadyExists, Field: d.Field, Advice: "; use another name, or update the study",
		Reason: fmt.Sprintf("is %s, but the study %s already exists with %s", d.Asked, refusal.Quote(h.name), d.Stored),
	}
}

// NewSettings checks the study of a request to create one, and gives it its time.
func (l *Ledger) NewSettings(asked *pb.Study) (*study.Settings, error) {
	if asked == nil {
		return nil, refusal.Invalid("study", "is missing")
	}
	asked = proto.CloneOf(asked)
	asked.CreateTime = timestamppb.New(l.now())
	s, err := study.New(asked)
	return s, refusal.Within("study", err)
}

// findOrAdd returns the settings stored under the handle's name, which are asked if there were none.
func (h *Handle) findOrAdd(ctx context.Context, asked *study.Settings) (stored *study.Settings, err error) {
	for {
		err = h.ledger.store.Read(ctx, func(tx *store.Tx) error {
			record, err := tx.Study(h.name)
			if err == nil {
				stored, err = h.settingsOf(tx, record)
			}
			return err
		})
		if !errors.Is(err, store.ErrNotFound) {
			return stored, err
		}
		if err := study.CheckLabelsDiffer(asked.Study, nil); err != nil {
			return nil, refusal.Within("study", err)
		}
		var record *store.Study
		err = h.ledger.store.Write(ctx, h.name, func(tx *store.Tx) (err error) {
			record, err = tx.AddStudy(asked.Study)
			return err
		})
		if err == nil {
			h.keepSettings(record, asked)
		}
		if !errors.Is(err, store.ErrExists) {
			return asked, err
		}
	}
}

// GetStudy implements the RPC.
func (h *Handle) GetStudy(ctx context.Context, req *pb.GetStudyRequest) (*pb.GetStudyResponse, error) {
	reply := &pb.GetStudyResponse{}
	return reply, h.Read(ctx, func(t *Transaction) error {
		if reply.Study = t.Settings.Study; req.GetIncludeNeededMetrics() {
			reply.NeededMetrics = t.Settings.SearchedMetrics()
		}
		return nil
	})
}

// ListStudies implements the RPC.
func (l *Ledger) ListStudies(ctx context.Context, req *pb.ListStudiesRequest) (*pb.ListStudiesResponse, error) {
	size, err := studyPages.size(req.GetPageSize())
	if err != nil {
		return nil, err
	}
	after, err := base64.RawURLEncoding.DecodeString(req.GetPageToken())
	if err != nil || (len(after) > 0 && refusal.CheckName("", string(after)) != nil) {
		return nil, BadPageToken(req.GetPageToken())
	}
	reply := &pb.ListStudiesResponse{}
	return reply, l.store.Read(ctx, func(tx *store.Tx) (err error) {
		reply.Studies, reply.NextPageToken, err = fillPage(tx.Studies(string(after), size+1), size, nil,
			func(last *pb.Study) string { return base64.RawURLEncoding.EncodeToString([]byte(last.GetName())) })
		return err
	})
}

// UpdateStudy implements the RPC.
func (h *Handle) UpdateStudy(ctx context.Context, req *pb.UpdateStudyRequest) (*pb.UpdateStudyResponse, error) {
	reply := &pb.UpdateStudyResponse{}
	return reply, h.Write(ctx, req, reply, func(t *Transaction) (err error) {
		if reply.Study, err = study.Updated(t.Settings.Study, req); err != nil {
			return err
		}
		after, err := study.New(reply.Study)
		if err = cmp.Or(err, study.CheckLabelsDiffer(reply.Study, t.Settings.Study)); err == nil {
			after, err = t.keepBlock(after)
		}
		if err != nil {
			return refusal.Within("settings", err)
		}
		before := t.Settings
		t.Settings, reply.Study = after, after.Study
		if err := (migration{t, before, req.GetEarlier()}).run(); err != nil {
			return err
		}
		t.Changed = true
		return t.SaveSettings(t.Study, reply.Study)
	})
}

// DeleteStudy implements the RPC.
func (h *Handle) DeleteStudy(ctx context.Context, req *pb.DeleteStudyRequest) (*pb.DeleteStudyResponse, error) {
	reply := &pb.DeleteStudyResponse{}
	err := h.Write(ctx, req, reply, func(t *Transaction) error {
		t.Changed = true
		return t.DeleteStudy(t.Study)
	})
	if err == nil {
		h.keepSettings(&store.Study{}, nil)
	}
	return reply, err
}
