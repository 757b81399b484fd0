// Package report explains a study to people who must decide from it: one page that loads nothing
// from outside, and each of its figures as an image.
//
// The service hands over a source (package subject), package section writes a document from it
// (package doc) with its figures (package chart), and this package keeps and serves the result.
package report

import (
	"context"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
)

// svgFiles returns each figure as an SVG file.
func svgFiles(d *doc.Document) []*pb.ReportFile {
	var files []*pb.ReportFile
	for _, p := range d.Figures() {
		files = append(files, &pb.ReportFile{Name: p.FileName("svg"), Content: p.SVG()})
	}
	return files
}

// pngFiles returns each figure as a PNG file.
func pngFiles(ctx context.Context, d *doc.Document) ([]*pb.ReportFile, error) {
	var files []*pb.ReportFile
	for _, p := range d.Figures() {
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
