package cli

import (
	"context"
	"fmt"
	"slices"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/runner"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// longLease is longer than the lease of any client that renews.
const longLease = 15 * time.Minute

// An heir takes over the work of drivers that have died.
type heir struct {
	session
	journal runner.Journal
	worker  *runner.Worker
	alone   bool // this process holds the database file, so no other driver can be alive
}

// takeOver reports the runs that finished unreported, and frees the cells of dead drivers.
func (h heir) takeOver(ctx context.Context, console *console) error {
	candidates, err := h.candidates(ctx, leadlinev1.CandidateState_CANDIDATE_STATE_UNSPECIFIED)
	if err != nil {
		return err
	}
	recovered := 0
	for _, candidate := range candidates {
		if state := candidate.GetState(); state == leadlinev1.CandidateState_CANDIDATE_STATE_OBSERVED ||
			state == leadlinev1.CandidateState_CANDIDATE_STATE_WITHDRAWN {
			continue
		}
		outcome, ok := h.journal.Result(candidate)
		if !ok {
			continue
		}
		_, err := h.ReportObservations(ctx, &leadlinev1.ReportObservationsRequest{
			Study: h.study.GetName(), Observations: []*leadlinev1.Observation{outcome.Observation()},
		})
		if err != nil && status.Code(err) != codes.AlreadyExists {
			return err
		}
		recovered++
	}
	if recovered > 0 {
		console.printf("stored %s that finished while no driver could report", words.Count(recovered, "run"))
	}
	return h.releaseDead(ctx)
}

func (h heir) releaseDead(ctx context.Context) error {
	dead := h.worker.IsDead
	if h.alone {
		dead = h.worker.IsOtherDriver
	}
	_, err := drive.Release(ctx, h, h.study.GetName(), "its driver died", dead)
	return err
}

// endWait frees what it can while others hold the only useful cells, and refuses a wait that
// nobody could end.
func (h heir) endWait(ctx context.Context) error {
	if !h.alone {
		_ = h.releaseDead(ctx) // an outage must not end the wait, and this comes round again
		return nil
	}
	leased, err := h.candidates(ctx, leadlinev1.CandidateState_CANDIDATE_STATE_LEASED)
	if err != nil {
		return err
	}
	lasting := func(c *leadlinev1.Candidate) bool { return time.Until(c.GetLeaseExpireTime().AsTime()) > longLease }
	if slices.ContainsFunc(leased, lasting) {
		return fmt.Errorf("the search needs the results of %s that went out before, as with \"leadline ask\"; "+
			"give them with \"leadline tell\", or take the cells back with \"leadline release\"", words.Count(len(leased), "candidate"))
	}
	return nil
}
