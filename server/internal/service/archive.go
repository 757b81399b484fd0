package service

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"slices"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/archive"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/verdict"
)

// chunkBytes keeps each message of an archive far below every client's limit.
const chunkBytes = 1 << 20

type chunkWriter struct {
	stream grpc.ServerStreamingServer[pb.ArchiveStudyResponse]
}

func (w chunkWriter) Write(p []byte) (int, error) {
	for chunk := range slices.Chunk(p, chunkBytes) {
		if err := w.stream.Send(&pb.ArchiveStudyResponse{Chunk: slices.Clone(chunk)}); err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

// Archive answers the RPC ArchiveStudy, given the study's report.
func (s *Service) Archive(req *pb.ArchiveStudyRequest, report []byte, stream grpc.ServerStreamingServer[pb.ArchiveStudyResponse]) error {
	ctx := stream.Context()
	return s.withStudy(req.GetStudy(), func(e *fits.Entry) error {
		result, err := fits.Answer(ctx, e, req, verdict.Of)
		if err != nil {
			return err
		}
		records, err := e.Records(ctx)
		if err != nil {
			return err
		}
		out := bufio.NewWriterSize(chunkWriter{stream}, chunkBytes)
		if err := archive.Write(out, records, archive.Extras{Version: s.version, Time: time.Now(), Result: result, Report: report}); err != nil {
			return err
		}
		return out.Flush()
	})
}

// RestoreStudy implements the RPC.
func (s *Service) RestoreStudy(stream grpc.ClientStreamingServer[pb.RestoreStudyRequest, pb.RestoreStudyResponse]) error {
	name, content, err := receiveArchive(stream)
	if err != nil {
		return err
	}
	records, err := archive.Read(content)
	if err != nil {
		return err
	}
	records.Study.Name = cmp.Or(name, records.Study.GetName())
	err = s.withStudy(records.Study.GetName(), func(e *fits.Entry) error { return e.Restore(stream.Context(), records) })
	if err != nil {
		return err
	}
	return stream.SendAndClose(&pb.RestoreStudyResponse{Study: records.Study})
}

func receiveArchive(stream grpc.ClientStreamingServer[pb.RestoreStudyRequest, pb.RestoreStudyResponse]) (name string, content []byte, err error) {
	for {
		req, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return name, content, nil
		} else if err != nil {
			return "", nil, err
		}
		if name, content = cmp.Or(name, req.GetName()), append(content, req.GetChunk()...); len(content) > archive.MaxBytes {
			return "", nil, status.Errorf(codes.ResourceExhausted, "the archive has more than %d bytes, which is the limit", archive.MaxBytes)
		}
	}
}
