package load

import (
	"fmt"
	"maps"
	"slices"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// onePage is more than any study of a load holds.
const onePage = 10_000

// A ledger is what the workers of one study were told.
type ledger struct {
	candidates   []string
	observations map[float64]string // ids by serial
}

func (l *Load) note(study string, write func(*ledger)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ledgers[study] == nil {
		l.ledgers[study] = &ledger{observations: map[float64]string{}}
	}
	write(l.ledgers[study])
}

// Verify stops the load and fails the test if anything acknowledged is lost, anything is stored
// that was not acknowledged or is stored twice, or a cell went to two workers.
func (l *Load) Verify() {
	l.t.Helper()
	l.Stop()
	if len(l.ledgers) == 0 {
		l.t.Error("nothing was acknowledged")
	}
	for study, g := range l.ledgers {
		if err := l.verify(study, g); err != nil {
			l.t.Errorf("%s: %v", study, err)
		}
	}
}

func (l *Load) verify(study string, g *ledger) error {
	observations, err := call(l, "ListObservations", pb.StudyServiceClient.ListObservations,
		&pb.ListObservationsRequest{Study: study, PageSize: onePage})
	if err != nil {
		return err
	}
	stored := map[float64]string{}
	for _, o := range observations.GetObservations() {
		stored[o.GetMetrics()["serial"]] = o.GetId()
	}
	if n := len(observations.GetObservations()); n != len(g.observations) || !maps.Equal(stored, g.observations) {
		return fmt.Errorf("%d observations were acknowledged, %v, but %d are stored, %v", len(g.observations), g.observations, n, stored)
	}

	candidates, err := call(l, "ListCandidates", pb.StudyServiceClient.ListCandidates,
		&pb.ListCandidatesRequest{Study: study, PageSize: onePage})
	if err != nil {
		return err
	}
	var ids []string
	cells := map[string]bool{}
	for _, c := range candidates.GetCandidates() {
		cell := fmt.Sprint(c.GetParameters())
		if cells[cell] || c.GetState() != pb.CandidateState_CANDIDATE_STATE_OBSERVED {
			return fmt.Errorf("a candidate repeats a cell or has no result: %v", c)
		}
		ids, cells[cell] = append(ids, c.GetId()), true
	}
	slices.Sort(ids)
	if slices.Sort(g.candidates); !slices.Equal(ids, g.candidates) {
		return fmt.Errorf("the candidates %v were handed out, but %v are stored", g.candidates, ids)
	}
	return nil
}
