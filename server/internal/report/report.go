// Package report explains a study to people who must decide from it: one page that loads nothing
// from outside, and each of its figures as an image.
//
// Each section of the page has a type and a file, and [outline] hands it what it needs: some of the
// [space], the [goal], the [evidence] and the [leader], and a small interface for anything that must
// be computed. No section sees another, so one can be made again for another leader or goal. A
// section writes blocks (text, tables and figures), which page.html sets and package figure draws.
package report

import (
	"context"
	"fmt"
	"time"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A report is ready to be rendered, by any number of goroutines. It holds no part of the fit.
type report struct {
	version           string // of the study
	name, description string
	answer            answer
	sections          []section
	latest            time.Time
}

// build makes the predictions that the report needs, which is the slow part.
func build(ctx context.Context, snapshot *Source) (*report, error) {
	top, writers, err := outline(ctx, snapshot)
	if err != nil {
		return nil, err
	}
	r := &report{
		version: snapshot.Version, name: snapshot.Study.GetName(), description: snapshot.Study.GetDescription(),
		answer: top.answer(), latest: top.evidence.latestResult(),
	}
	for _, w := range writers {
		id, title := w.heading()
		blocks, err := w.blocks(ctx)
		if err != nil {
			return nil, fmt.Errorf("the report's %s: %w", id, err)
		}
		if len(blocks) > 0 {
			r.sections = append(r.sections, section{id, title, blocks})
		}
	}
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
