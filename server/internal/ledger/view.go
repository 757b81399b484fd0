package ledger

import (
	"context"
	"fmt"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// A View is a study at one moment, without its observations, which only a fit needs.
type View struct {
	Study    *store.Study
	Settings *study.Settings
	// Open holds the candidates without a result: leased, queued, or failed for want of attempts.
	// The search knows nothing of those that an update has left off the grid.
	Open []study.PlacedCandidate
}

func (t *Transaction) view() (*View, error) {
	open, err := t.Unsettled()
	return &View{Study: t.Study, Settings: t.Settings, Open: t.Settings.InSpaceOf(open)}, err
}

// View returns the study as it is now.
func (h *Handle) View(ctx context.Context) (v *View, err error) {
	err = h.Read(ctx, func(t *Transaction) (err error) {
		v, err = t.view()
		return err
	})
	return v, err
}

// Count returns the number of open candidates in a state.
func (v *View) Count(state pb.CandidateState) int {
	n := 0
	for _, c := range v.Open {
		if c.GetState() == state {
			n++
		}
	}
	return n
}

// Pending returns the runs of the leased and queued candidates in the space.
func (v *View) Pending() (runs []core.Run) {
	for _, c := range v.Open {
		if c.GetState() != study.Failed && !c.OffGrid {
			runs = append(runs, c.Run)
		}
	}
	return runs
}

// PendingCells returns the cells of the pending runs.
func (v *View) PendingCells() (cells []core.Cell) {
	for _, r := range v.Pending() {
		cells = append(cells, r.Cell)
	}
	return cells
}

// Version differs between two views that a user could tell apart, but for the ends of leases.
// A lease runs out without a write, so the revision alone is not enough.
func (v *View) Version() string {
	return fmt.Sprintf("%x-%d-%d", v.Study.ID, v.Study.Revision, v.Count(study.Leased))
}

// A HistoryKey is equal for two views exactly when the search has the same to learn from them.
type HistoryKey struct {
	Settings  settingsKey
	history   int64
	exhausted string // the ids of the candidates that have used their attempts
}

// HistoryKey returns the key of what the search can learn from.
func (v *View) HistoryKey() HistoryKey {
	var exhausted strings.Builder
	for _, c := range v.Open {
		if c.GetState() == study.Failed {
			exhausted.WriteString(c.GetId())
		}
	}
	return HistoryKey{settingsKeyOf(v.Study), v.Study.HistoryRevision, exhausted.String()}
}

// Rounds returns the highest round that has been handed out.
func (v *View) Rounds() int32 { return v.Study.LastRound }

// SettingsRevision differs between any two versions of the settings.
func (v *View) SettingsRevision() int64 { return v.Study.SettingsRevision }
