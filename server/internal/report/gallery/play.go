package gallery

import (
	"cmp"
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
)

// Serve starts a server that ends with the test.
func Serve(t testing.TB, options server.Options) (*server.Server, pb.StudyServiceClient) {
	t.Helper()
	s, err := server.New(t.Context(), options)
	must(t, err)
	t.Cleanup(func() { must(t, s.Shutdown(context.Background())) })
	return s, pb.NewStudyServiceClient(s.Conn())
}

func (e Exhibit) study(t testing.TB) *pb.Study {
	t.Helper()
	study := &pb.Study{}
	must(t, protojson.Unmarshal([]byte("{"+e.Settings+"}"), study))
	study.Name = cmp.Or(study.GetName(), e.Name)
	return study
}

// valuesOf returns what the simulator is given for a candidate.
func valuesOf(study *pb.Study, c *pb.Candidate) Values {
	cell := Values{}
	maps.Copy(cell, c.GetParameters())
	for _, p := range study.GetParameters() {
		if label, labelled := c.GetLabels()[p.GetName()]; labelled {
			cell[p.GetName()] = float64(slices.Index(p.GetLabels(), label))
		}
	}
	if c.GetIterations() > 0 {
		cell[futures] = float64(c.GetIterations())
	}
	return cell
}

// Play creates the study, simulates its rounds, and returns its name.
func (e Exhibit) Play(t testing.TB, client pb.StudyServiceClient) string {
	t.Helper()
	study := e.study(t)
	_, err := client.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: study})
	must(t, err)
	for range e.Rounds {
		if !e.Round(t, client, study.GetName()) {
			break
		}
	}
	if e.Pending > 0 {
		_, err := client.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: study.GetName(), Count: int32(e.Pending)})
		must(t, err)
	}
	return study.GetName()
}

// Round simulates one batch, and reports whether there was one.
func (e Exhibit) Round(t testing.TB, client pb.StudyServiceClient, study string) bool {
	t.Helper()
	batch, err := client.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: study})
	must(t, err)
	if len(batch.GetCandidates()) == 0 {
		return false
	}
	random := rand.New(rand.NewPCG(uint64(batch.GetCandidates()[0].GetRound()), 0))
	settings, request := e.study(t), &pb.ReportObservationsRequest{Study: study}
	for _, c := range batch.GetCandidates() {
		o := &pb.Observation{CandidateId: c.GetId(), Labels: c.GetLabels(), Iterations: c.GetIterations()}
		if e.Simulate == nil {
			o.Series = Project(valuesOf(settings, c), int(c.GetFirstIteration()), int(c.GetIterations()))
		} else if o.Metrics = e.Simulate(valuesOf(settings, c), random); o.Metrics == nil {
			o.Failure = "the assessment <b>did not converge</b>"
		}
		request.Observations = append(request.Observations, o)
	}
	_, err = client.ReportObservations(t.Context(), request)
	must(t, err)
	return true
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
