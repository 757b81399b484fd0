package report

import (
	"context"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/section"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
	"github.com/leadline-opt/leadline/server/internal/service"
)

// mostKept bounds the studies whose latest report is kept. Each takes a few megabytes.
const mostKept = 8

// A Reporter is the service with GetReport and ArchiveStudy added. Its errors are gRPC statuses.
type Reporter struct {
	*service.Service
	// drawingPNG lets one call at a time draw PNG files, each of which takes tens of megabytes.
	drawingPNG *semaphore.Weighted

	mu sync.Mutex
	// cached has the study last asked for first.
	cached []*cachedReport
}

// A cachedReport holds one study's latest report. Readers that arrive together share one build.
type cachedReport struct {
	study    string
	building *semaphore.Weighted // guards the rest
	latest   *edition
}

// An edition is the report on one version of a study.
type edition struct {
	version  string
	document *doc.Document
	page     doc.Page
}

// NewReporter returns a reporter on the studies of s.
func NewReporter(s *service.Service) *Reporter {
	return &Reporter{Service: s, drawingPNG: semaphore.NewWeighted(1)}
}

// GetReport implements the RPC.
func (r *Reporter) GetReport(ctx context.Context, req *pb.GetReportRequest) (*pb.GetReportResponse, error) {
	if _, known := pb.ReportFormat_name[int32(req.GetFormat())]; !known {
		return nil, status.Errorf(codes.InvalidArgument, "format is %d, which is not a ReportFormat", req.GetFormat())
	}
	latest, err := r.current(ctx, req.GetStudy())
	if err != nil {
		return nil, err
	}
	var files []*pb.ReportFile
	switch req.GetFormat() {
	case pb.ReportFormat_REPORT_FORMAT_SVG:
		files = svgFiles(latest.document)
	case pb.ReportFormat_REPORT_FORMAT_PNG:
		if err = r.drawingPNG.Acquire(ctx, 1); err == nil {
			defer r.drawingPNG.Release(1)
			files, err = pngFiles(ctx, latest.document)
		}
	default:
		files = []*pb.ReportFile{{Name: "report.html"}}
		files[0].Content, err = latest.page.HTML()
	}
	if err != nil {
		return nil, status.FromContextError(err).Err()
	}
	return &pb.GetReportResponse{Files: files}, nil
}

// ArchiveStudy implements the RPC.
func (r *Reporter) ArchiveStudy(req *pb.ArchiveStudyRequest, stream grpc.ServerStreamingServer[pb.ArchiveStudyResponse]) error {
	reply, err := r.GetReport(stream.Context(), &pb.GetReportRequest{Study: req.GetStudy()})
	if err != nil {
		return err
	}
	return r.Archive(req, reply.GetFiles()[0].GetContent(), stream)
}

// Page returns a study's report, and the version of the study that it shows.
func (r *Reporter) Page(ctx context.Context, study string) (page doc.Page, version string, err error) {
	latest, err := r.current(ctx, study)
	if err != nil {
		return doc.Page{}, "", err
	}
	return latest.page, latest.version, nil
}

// current returns a report that is no older than the call.
func (r *Reporter) current(ctx context.Context, study string) (*edition, error) {
	version, err := r.WaitForChange(ctx, study, "")
	if err != nil {
		return nil, err
	}
	s := r.cacheOf(study)
	if err := s.building.Acquire(ctx, 1); err != nil {
		return nil, status.FromContextError(err).Err()
	}
	defer s.building.Release(1)
	if s.latest == nil || s.latest.version != version {
		// A build goes on without its caller, so that it is there for the retry.
		err = r.WithSnapshot(context.WithoutCancel(ctx), study, s.renew)
	}
	return s.latest, err
}

func (s *cachedReport) renew(ctx context.Context, snapshot *subject.Source) error {
	if s.latest != nil && s.latest.version == snapshot.Version {
		return nil
	}
	built, err := section.Write(ctx, snapshot)
	if err != nil {
		return err
	}
	page, err := built.Page()
	if err == nil {
		s.latest = &edition{snapshot.Version, built, page}
	}
	return err
}

func (r *Reporter) cacheOf(study string) *cachedReport {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := &cachedReport{study: study, building: semaphore.NewWeighted(1)}
	if i := slices.IndexFunc(r.cached, func(s *cachedReport) bool { return s.study == study }); i >= 0 {
		s = r.cached[i]
		r.cached = slices.Delete(r.cached, i, i+1)
	}
	r.cached = slices.Insert(r.cached[:min(len(r.cached), mostKept-1)], 0, s)
	return s
}
