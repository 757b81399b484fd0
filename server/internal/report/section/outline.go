// Package section writes the sections of a report: a subject goes in, and blocks of a document come
// out. A new section is a file with a [writer], and a line in [outline].
//
// A section may use no name of another, which a test checks. Its further files begin with the name
// of its first, as rounds_progress.go does. What several sections draw alike is in package part.
package section

import (
	"context"
	"fmt"

	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// A writer makes one section. A section without blocks is left out.
type writer interface {
	heading() (id, title string)
	blocks(context.Context) ([]doc.Block, error)
}

// outline returns the sections in the order of the page.
func outline(s subject.Subject) []writer {
	if s.Answer.Tuned { // The other sections weigh cells by their objective.
		return []writer{tuningSection{s}, referenceSection{s}, statisticsSection{s}, futuresSection{s}, simulationsSection{s}, settingsSection{s}}
	}
	return []writer{
		variantsSection{s},
		robustnessSection{s},
		frontierSection{s},
		referenceSection{s},
		statisticsSection{s},
		futuresSection{s},
		rankingSection{s},
		gridSection{s},
		mapsSection{s},
		slicesSection{s},
		roundsSection{s},
		tradeOffSection{s},
		checksSection{s},
		simulationsSection{s},
		settingsSection{s},
	}
}

// Write makes the predictions that the report needs, which is the slow part. The document holds no
// part of the fit.
func Write(ctx context.Context, source *subject.Source) (*doc.Document, error) {
	s, err := subject.New(ctx, source)
	if err != nil {
		return nil, err
	}
	d := &doc.Document{Name: s.Study.GetName(), Description: s.Study.GetDescription(), Latest: s.LatestResult(), Answer: opening{s}.answer()}
	for _, w := range outline(s) {
		id, title := w.heading()
		blocks, err := w.blocks(ctx)
		if err != nil {
			return nil, fmt.Errorf("the report's %s: %w", id, err)
		}
		d.Add(doc.Section{ID: id, Title: title, Blocks: blocks})
	}
	return d, nil
}
