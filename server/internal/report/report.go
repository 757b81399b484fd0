// Package report explains a study to people who must decide from it: one page that loads nothing
// from outside, and each of its figures as an image.
//
// Each section of the page has a file. A section is a list of blocks (text, tables and figures),
// which page.html sets and package figure draws.
package report

import (
	"context"
	"fmt"
	"time"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/service"
)

// A report is ready to be rendered, by any number of goroutines. It holds no part of the fit.
type report struct {
	version           string // of the study
	name, description string
	answer            answer
	sections          []section
	latest            time.Time
	refits            refits
}

// build makes the predictions that the report needs. Earlier rounds have to be fitted again,
// which is the slow part: an earlier report of the study, if not nil, lends those that still hold.
func build(ctx context.Context, snapshot *service.Snapshot, earlier *report) (*report, error) {
	s, err := examine(ctx, snapshot)
	if err != nil {
		return nil, err
	}
	r := &report{version: snapshot.Version, name: s.Study.GetName(), description: s.Study.GetDescription(), answer: s.answer(), latest: s.latestResult()}
	if earlier != nil {
		s.lent = earlier.refits
	}
	for _, part := range []struct {
		id, title string
		blocks    func(context.Context) ([]block, error)
	}{
		{"runners-up", s.rankingTitle(), s.ranking},
		{"grid", "The grid", s.grid},
		{"maps", "Maps", s.maps},
		{"slices", s.slicesTitle(), s.slices},
		{"rounds", "How the search narrowed", s.rounds},
		{"trade-off", "What another limit would give", s.tradeOffs},
		{"checks", checksTitle, s.checks},
		{"simulations", "The simulations", s.simulations},
		{"settings", "To repeat the study", s.settings},
	} {
		blocks, err := part.blocks(ctx)
		if err != nil {
			return nil, fmt.Errorf("the report's %s: %w", part.id, err)
		}
		if len(blocks) > 0 {
			r.sections = append(r.sections, section{part.id, part.title, blocks})
		}
	}
	r.refits = s.refits
	for i, p := range r.plates() {
		p.Number = i + 1
	}
	return r, nil
}

// svgFiles returns each figure as an SVG file.
func (r *report) svgFiles() []*pb.ReportFile {
	var files []*pb.ReportFile
	for _, p := range r.plates() {
		files = append(files, &pb.ReportFile{Name: p.FileName("svg"), Content: p.SVG()})
	}
	return files
}

// pngFiles returns each figure as a PNG file.
func (r *report) pngFiles(ctx context.Context) ([]*pb.ReportFile, error) {
	var files []*pb.ReportFile
	for _, p := range r.plates() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		content, err := p.PNG()
		if err != nil {
			return nil, err
		}
		files = append(files, &pb.ReportFile{Name: p.FileName("png"), Content: content})
	}
	return files, nil
}

func (r *report) plates() []*plate {
	var plates []*plate
	for _, s := range r.sections {
		for _, b := range s.Blocks {
			if b.Plate != nil {
				plates = append(plates, b.Plate)
			}
		}
	}
	return plates
}
