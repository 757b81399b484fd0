package service

import (
	"context"
	"fmt"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// A view is a study at one moment, without its observations, which only a fit needs.
type view struct {
	study    *store.Study
	settings *settings
	// open holds the candidates without a result: leased, queued, or failed for want of attempts.
	// The search knows nothing of those that an update has left off the grid.
	open []sitedCandidate
}

func (t *transaction) view() (*view, error) {
	open, err := t.openCandidates()
	return &view{study: t.study, settings: t.settings, open: t.settings.inSpaceOf(open)}, err
}

func (s *Service) view(ctx context.Context, e *entry) (v *view, err error) {
	err = s.read(ctx, e, func(t *transaction) (err error) {
		v, err = t.view()
		return err
	})
	return v, err
}

// count returns the number of open candidates in a state.
func (v *view) count(state pb.CandidateState) int {
	n := 0
	for _, c := range v.open {
		if c.GetState() == state {
			n++
		}
	}
	return n
}

// pending returns the runs of the leased and queued candidates.
func (v *view) pending() (runs []core.Run) {
	for _, c := range v.open {
		if c.GetState() != failed {
			runs = append(runs, c.run)
		}
	}
	return runs
}

func (v *view) pendingCells() (cells []core.Cell) {
	for _, r := range v.pending() {
		cells = append(cells, r.Cell)
	}
	return cells
}

// version differs between two views that a user could tell apart, but for the ends of leases.
// A lease runs out without a write, so the revision alone is not enough.
func (v *view) version() string {
	return fmt.Sprintf("%x-%d-%d", v.study.ID, v.study.Revision, v.count(leased))
}

// A fitKey is equal for two views exactly when they have the same belief.
type fitKey struct {
	settings  settingsKey
	history   int64
	exhausted string // the ids of the candidates that have used their attempts
}

func (v *view) fitKey() fitKey {
	var exhausted strings.Builder
	for _, c := range v.open {
		if c.GetState() == failed {
			exhausted.WriteString(c.GetId())
		}
	}
	return fitKey{settingsKeyOf(v.study), v.study.HistoryRevision, exhausted.String()}
}

// damaged reports a stored record that the stored settings do not admit. It does not wrap err,
// because the request is not at fault.
func damaged(id string, err error) error {
	return fmt.Errorf("the stored record %s does not fit its study: %s", id, err.Error())
}
