package cli

import (
	"context"
	"fmt"
	"slices"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/clients/internal/cluster"
	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/runner"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// longLease is longer than the lease of any client that renews.
const longLease = 15 * time.Minute

// A recovery takes over the work of drivers that have died.
type recovery struct {
	session
	journal runner.Journal
	worker  *runner.Worker
	cluster *cluster.Runner // nil for local runs
	alone   bool            // this process holds the database file, so no other driver can be alive
}

// takeOver reports the runs that finished unreported, and frees the cells of dead drivers.
func (r recovery) takeOver(ctx context.Context, console *console) error {
	candidates, err := r.candidates(ctx, leadlinev1.CandidateState_CANDIDATE_STATE_UNSPECIFIED)
	if err != nil {
		return err
	}
	observed := func(c *leadlinev1.Candidate) bool {
		return c.GetState() == leadlinev1.CandidateState_CANDIDATE_STATE_OBSERVED
	}
	if r.cluster != nil && !slices.ContainsFunc(candidates, observed) {
		// With no result to repeat, a changed simulator would pass, and then be mixed with these.
		if err := r.cluster.AwaitOthers(ctx, candidates); err != nil {
			return err
		}
	}
	candidates = slices.DeleteFunc(candidates, func(c *leadlinev1.Candidate) bool {
		return observed(c) || c.GetState() == leadlinev1.CandidateState_CANDIDATE_STATE_WITHDRAWN
	})
	if r.cluster != nil {
		candidates = r.cluster.Review(ctx, candidates)
	}
	recovered := 0
	for _, candidate := range candidates {
		outcome, ok := r.journal.Result(candidate)
		if !ok {
			continue
		}
		_, err := r.ReportObservations(ctx, &leadlinev1.ReportObservationsRequest{
			Study: r.study.GetName(), Observations: []*leadlinev1.Observation{outcome.Observation()},
		})
		if err != nil && status.Code(err) != codes.AlreadyExists {
			return err
		}
		recovered++
	}
	if recovered > 0 {
		console.printf("stored %s that finished while no driver could report", words.Count(recovered, "run"))
	}
	return r.releaseDead(ctx)
}

func (r recovery) releaseDead(ctx context.Context) error {
	dead := r.worker.IsDead
	if r.alone {
		dead = r.worker.IsOtherDriver
	}
	_, err := drive.Release(ctx, r, r.study.GetName(), "its driver died", dead)
	return err
}

// endWait frees what it can while others hold the only useful cells, and refuses a wait that
// nobody could end.
func (r recovery) endWait(ctx context.Context) error {
	if !r.alone {
		_ = r.releaseDead(ctx) // an outage must not end the wait, and this comes round again
		return nil
	}
	leased, err := r.candidates(ctx, leadlinev1.CandidateState_CANDIDATE_STATE_LEASED)
	if err != nil {
		return err
	}
	outlasts := func(c *leadlinev1.Candidate) bool { return time.Until(c.GetLeaseExpireTime().AsTime()) > longLease }
	if slices.ContainsFunc(leased, outlasts) {
		return fmt.Errorf("the search needs the results of %s that went out before, as with \"leadline ask\"; "+
			"give them with \"leadline tell\", or take the cells back with \"leadline release\"", words.Count(len(leased), "candidate"))
	}
	return nil
}
