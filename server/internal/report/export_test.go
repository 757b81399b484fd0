package report

import "context"

var SourceOf = sourceOf

// HTML returns the report on a source.
func HTML(ctx context.Context, source *Source) ([]byte, error) {
	built, err := build(ctx, source)
	if err != nil {
		return nil, err
	}
	page, err := built.page()
	if err != nil {
		return nil, err
	}
	return page.HTML()
}
