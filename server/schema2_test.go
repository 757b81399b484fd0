package server_test

import (
	"bytes"
	"errors"
	"os"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

// This study was written at schema version 2, in mid-search: with blocks, a missing value, a failed
// and a withdrawn block, a control, and two queued candidates.
func TestADatabaseOfSchema2IsReadWholeAndSearchedOn(t *testing.T) {
	client := openFixture(t, "schema2")
	report := func(o *pb.Observation) error {
		_, err := client.ReportObservations(t.Context(), &pb.ReportObservationsRequest{Study: "s", Observations: []*pb.Observation{o}})
		return err
	}
	// Only if the stored hash of a cell is still its hash are the cell's other blocks found.
	other := rig.BlockAt(0.5, 101, 20)
	if other.Series[0].Values[0]++; status.Code(report(other)) != codes.AlreadyExists {
		t.Error("other values for stored futures were taken")
	}
	for {
		round, err := client.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s"})
		if check(t, err); len(round.GetCandidates()) == 0 {
			break
		}
		for _, c := range round.GetCandidates() {
			if c.GetFirstIteration() == 21 && c.GetSeed() != 1568682567 {
				t.Errorf("the seed of %v has changed", c)
			}
			check(t, report(rig.BlockFor(c)))
		}
	}
	reply, err := client.GetResult(t.Context(), &pb.GetResultRequest{Study: "s"})
	if best, _, _ := rig.Truth(200, 0.05); err != nil || reply.GetResult().GetBest().GetParameters()["F"] != best {
		t.Errorf("the result is %v, %v", reply, err)
	}
}

func TestADatabaseOfSchema1IsReadWithoutBeingChanged(t *testing.T) {
	content, err := os.ReadFile("testdata/de4d03a.db")
	file := storetest.File(t)
	check(t, errors.Join(err, os.WriteFile(file, content, 0o600)))
	s, err := server.New(t.Context(), server.Options{Database: file, ReadOnly: true})
	check(t, err)
	_, err = pb.NewStudyServiceClient(s.Conn()).GetResult(t.Context(), &pb.GetResultRequest{Study: "robust"})
	check(t, errors.Join(err, s.Shutdown(t.Context())))
	if after, err := os.ReadFile(file); err != nil || !bytes.Equal(after, content) {
		t.Errorf("the file has changed (%v)", err)
	}
}
