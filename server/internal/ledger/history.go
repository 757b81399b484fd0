package ledger

import (
	"context"
	"slices"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// A History is a view with all that has been stored about the study's runs.
type History struct {
	View         *View
	Observations []*pb.Observation // all of them, withdrawn ones included
	Provenance   *pb.Provenance
	Series       Series
	// NoiseChecked says that the study has handed out its one noise check, whatever came of it.
	NoiseChecked bool
	// Seed is that of [Transaction.StudySeed].
	Seed int32
}

// History returns the study's history as it is now. It reads no series that earlier has.
func (h *Handle) History(ctx context.Context, earlier Series) (history History, err error) {
	err = h.Read(ctx, func(t *Transaction) (err error) {
		if history.View, err = t.view(); err != nil {
			return err
		}
		if history.Provenance, err = t.Provenance(t.Study); err != nil {
			return err
		}
		candidates, err := store.All(t.Candidates(t.Study, 0))
		if err != nil {
			return err
		}
		if history.Seed, err = t.StudySeed(); err != nil {
			return err
		}
		history.NoiseChecked = slices.ContainsFunc(candidates, (*pb.Candidate).GetNoiseCheck)
		if history.Observations, err = store.All(t.Observations(t.Study, 0)); err != nil {
			return err
		}
		history.Series, err = t.readSeries(ctx, history.Observations, earlier)
		return err
	})
	return history, err
}
