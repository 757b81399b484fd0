package server_test

import (
	"context"
	"encoding/json"
	"os"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

// openFixture serves a copy of testdata/NAME.db. NAME.json holds calls that read all of it, retries
// included, and they must get the replies that they got when it was written. Neither file may be
// made anew: every migration must carry them forward.
func openFixture(t *testing.T, name string) pb.StudyServiceClient {
	t.Helper()
	content, err := os.ReadFile("testdata/" + name + ".db")
	check(t, err)
	file := storetest.File(t)
	check(t, os.WriteFile(file, content, 0o600))
	s, err := server.New(t.Context(), server.Options{Database: file})
	check(t, err)
	t.Cleanup(func() { check(t, s.Shutdown(context.Background())) })

	var calls []struct {
		Method         protoreflect.Name
		Request, Reply json.RawMessage
	}
	content, err = os.ReadFile("testdata/" + name + ".json")
	check(t, err)
	check(t, json.Unmarshal(content, &calls))
	for _, call := range calls {
		method := pb.File_leadline_v1_service_proto.Services().Get(0).Methods().ByName(call.Method)
		req, got, want := dynamicpb.NewMessage(method.Input()), dynamicpb.NewMessage(method.Output()), dynamicpb.NewMessage(method.Output())
		check(t, protojson.Unmarshal(call.Request, req))
		check(t, protojson.Unmarshal(call.Reply, want))
		if check(t, s.Conn().Invoke(t.Context(), methods+string(call.Method), req, got)); !proto.Equal(got, want) {
			t.Errorf("%s %s: got %v, want %v", call.Method, call.Request, got, want)
		}
	}
	return pb.NewStudyServiceClient(s.Conn())
}

func TestADatabaseOfSchema1IsReadWhole(t *testing.T) {
	client := openFixture(t, "schema1")

	// The search goes on, with its two queued candidates first. The withdrawn catch of 9999 and
	// the failed cell take no part in the answer.
	ran, result := searchToTheEnd(t, client, "grid", func(c *pb.Candidate) map[string]float64 {
		p := c.GetParameters()
		if p["B"] == 110000 {
			return map[string]float64{"catch": 112, "risk": 0.12}
		}
		return map[string]float64{"catch": 88 + 110*p["F"], "risk": p["F"] / 5}
	})
	if len(ran) < 2 || ran[0].GetId() != "c5-8dd3" || ran[1].GetId() != "c6-8dd3" || ran[1].GetAttempts() != 2 {
		t.Errorf("it handed out %v", ran)
	}
	if best := result.GetBest().GetParameters(); best["F"] != 0.2 || best["B"] != 170000 ||
		result.GetFailedCount() != 1 || int(result.GetObservationCount()) != 2+len(ran) {
		t.Errorf("after %d more runs the result is %v", len(ran), result)
	}

	_, result = searchToTheEnd(t, client, "ragged", func(c *pb.Candidate) map[string]float64 {
		return map[string]float64{"cost": 16.25 - 12*c.GetParameters()["x"]}
	})
	if result.GetBest().GetParameters()["x"] != 3 {
		t.Errorf("the ragged study's result is %v", result)
	}
}

// searchToTheEnd runs a study until it has converged, and returns the candidates that it ran.
func searchToTheEnd(t *testing.T, client pb.StudyServiceClient, study string, simulate func(*pb.Candidate) map[string]float64) ([]*pb.Candidate, *pb.Result) {
	t.Helper()
	var ran []*pb.Candidate
	for len(ran) < 100 {
		batch, err := client.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: study})
		if check(t, err); len(batch.GetCandidates()) == 0 {
			break
		}
		report := &pb.ReportObservationsRequest{Study: study}
		for _, c := range batch.GetCandidates() {
			report.Observations = append(report.Observations, &pb.Observation{CandidateId: c.GetId(), Labels: c.GetLabels(), Metrics: simulate(c)})
		}
		_, err = client.ReportObservations(t.Context(), report)
		check(t, err)
		ran = append(ran, batch.GetCandidates()...)
	}
	reply, err := client.GetResult(t.Context(), &pb.GetResultRequest{Study: study})
	if check(t, err); reply.GetResult().GetState() != pb.State_STATE_CONVERGED {
		t.Fatalf("%s has not converged after %d runs: %v", study, len(ran), reply.GetResult())
	}
	return ran, reply.GetResult()
}
