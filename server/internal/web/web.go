// Package web serves the list of studies and each study's report as pages that keep themselves
// current. It changes nothing, and checks no credentials: the server's door comes first.
package web

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"fmt"
	"html/template"
	"net/http"
	"strings"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/server/internal/report"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
)

var (
	//go:embed pages.html
	pagesSource string
	//go:embed live.js
	liveScript string

	pages = template.Must(template.New("pages").Parse(pagesSource))
)

type handler struct {
	service  *report.Reporter
	outlines outlines
}

// Handler serves the list of studies at / and a report at /study?name=NAME. The name is not
// part of the path, where browsers would mangle some, such as "..".
func Handler(service *report.Reporter) http.Handler {
	h := &handler{service: service}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", h.serveList)
	mux.HandleFunc("GET /study", h.serveStudy)
	return mux
}

func (s *handler) serveStudy(w http.ResponseWriter, r *http.Request) {
	name := r.URL.Query().Get("name")
	version, err := s.service.WaitForChange(r.Context(), name, "")
	if err == nil && unchanged(w, r, version) {
		return
	}
	page, version, err := s.service.Page(r.Context(), name)
	if err != nil {
		serveError(w, err)
		return
	}
	serveLive(w, http.StatusOK, page, etag(version), true)
}

// unchanged answers 304 if the reader has this version already.
func unchanged(w http.ResponseWriter, r *http.Request, version string) bool {
	// A proxy that compresses the page marks its tag as weak.
	if strings.TrimPrefix(r.Header.Get("If-None-Match"), "W/") != etag(version) {
		return false
	}
	w.Header().Set("ETag", etag(version))
	w.WriteHeader(http.StatusNotModified)
	return true
}

func etag(version string) string { return fmt.Sprintf(`"%.12x"`, sha256.Sum256([]byte(version))) }

// serveLive sends a page that asks for itself again. One that stands for an error has no tag.
func serveLive(w http.ResponseWriter, code int, page doc.Page, tag string, linkToList bool) {
	var err error
	page.Script = liveScript
	page.Nav, err = render("bar", struct {
		ETag       string
		LinkToList bool
	}{tag, linkToList})
	if tag != "" {
		w.Header().Set("ETag", tag)
	}
	serve(w, code, page, err)
}

func serveError(w http.ResponseWriter, cause error) {
	problem := status.Convert(cause)
	code := runtime.HTTPStatusFromCode(problem.Code())
	main, err := render("error", struct{ Title, Message string }{http.StatusText(code), problem.Message()})
	if err != nil {
		serve(w, code, doc.Page{}, err)
		return
	}
	// The study may yet be made, or the database come back.
	serveLive(w, code, doc.Page{Title: http.StatusText(code), Main: main}, "", true)
}

// serve sends the page, unless err says that it could not be made.
func serve(w http.ResponseWriter, code int, page doc.Page, err error) {
	var document []byte
	if err == nil {
		document, err = page.HTML()
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	header := w.Header()
	header.Set("Content-Type", "text/html; charset=utf-8")
	header.Set("Content-Security-Policy", page.Policy()+"; frame-ancestors 'none'")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Cache-Control", "no-store")
	w.WriteHeader(code)
	_, _ = w.Write(document) // A reader that has gone away needs no more.
}

func render(name string, data any) (template.HTML, error) {
	var out bytes.Buffer
	err := pages.ExecuteTemplate(&out, name, data)
	return template.HTML(out.String()), err
}
