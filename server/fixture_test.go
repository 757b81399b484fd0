package server_test

import (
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

// testdata/schema1.db was written at schema version 1, and schema1.json holds calls that read
// all of it, retries included, with the replies that they got then. Neither may be made anew:
// every migration must carry them forward.
func TestADatabaseOfSchema1IsReadWhole(t *testing.T) {
	content, err := os.ReadFile("testdata/schema1.db")
	check(t, err)
	file := storetest.File(t)
	check(t, os.WriteFile(file, content, 0o600))
	s, err := server.New(t.Context(), server.Options{Database: file})
	check(t, err)
	defer func() { check(t, s.Shutdown(t.Context())) }()

	var calls []struct {
		Method         protoreflect.Name
		Request, Reply json.RawMessage
	}
	content, err = os.ReadFile("testdata/schema1.json")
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

	// The study goes on, with its two queued candidates first.
	batch, err := pb.NewStudyServiceClient(s.Conn()).SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "grid"})
	if check(t, err); len(batch.GetCandidates()) < 2 || batch.GetCandidates()[1].GetAttempts() != 2 {
		t.Errorf("the next batch is %v", batch)
	}
}
