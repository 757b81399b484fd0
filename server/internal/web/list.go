package web

import (
	"context"
	"net/http"
	"sync"
	"time"

	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

const (
	studiesPerPage = 50
	// firstPaint is how long a reader who has no list yet waits for fits. The page's script then
	// asks again, and that request waits for the rest.
	firstPaint = 2 * time.Second
	// mostOutlines bounds the outlines that are remembered.
	mostOutlines = 20 * studiesPerPage
)

// An outline is a study's line in the list.
type outline struct {
	Name     string
	Status   doc.Status
	Summary  string
	Warnings []*pb.Warning
	version  string
}

// outlines saves fitting every study each time the list is asked for.
type outlines struct {
	mu     sync.Mutex
	byName map[string]outline
}

func (o *outlines) get(name string) outline {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.byName[name]
}

func (o *outlines) put(line outline) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.byName == nil || len(o.byName) >= mostOutlines {
		o.byName = map[string]outline{}
	}
	o.byName[line.Name] = line
}

func (s *handler) serveList(w http.ResponseWriter, r *http.Request) {
	ctx, token := r.Context(), r.URL.Query().Get("page")
	listed, err := s.service.ListStudies(ctx, &pb.ListStudiesRequest{PageSize: studiesPerPage, PageToken: token})
	if err != nil {
		serveError(w, err)
		return
	}
	if r.Header.Get("If-None-Match") == "" {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, firstPaint)
		defer cancel()
	}
	var lines []outline
	for _, study := range listed.GetStudies() {
		lines = append(lines, s.outline(ctx, study.GetName()))
	}
	main, err := render("list", struct {
		Studies  []outline
		NextPage string
	}{lines, listed.GetNextPageToken()})
	if err != nil {
		serveError(w, err)
	} else if !unchanged(w, r, string(main)) {
		serveLive(w, http.StatusOK, doc.Page{Title: "Studies", Main: main}, etag(string(main)), token != "")
	}
}

// outline puts any error in the study's own line, so that it does not hide the other studies.
func (s *handler) outline(ctx context.Context, name string) outline {
	version, err := s.service.WaitForChange(ctx, name, "")
	if known := s.outlines.get(name); err == nil && known.version == version {
		return known
	}
	reply, err := s.service.GetResult(ctx, &pb.GetResultRequest{Study: name})
	switch {
	case err != nil && ctx.Err() != nil:
		return outline{Name: name, Summary: "Working out the answer…"}
	case err != nil:
		return outline{Name: name, Summary: status.Convert(err).Message()}
	}
	result := reply.GetResult()
	line := outline{name, subject.StatusOf(result.GetState(), result.GetWarnings()), result.GetSummary(), result.GetWarnings(), version}
	s.outlines.put(line)
	return line
}
