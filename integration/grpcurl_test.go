package integration

import (
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

func TestGrpcurlListsDescribesAndReadsAStudy(t *testing.T) {
	t.Parallel()
	const service = "leadline.v1.StudyService"
	address := harness.StartServer(t, harness.ServerOptions{}).Address
	grpcurl := func(args ...string) harness.Outcome {
		return harness.Run(t, harness.Command(t, harness.Grpcurl(t), append([]string{"-plaintext"}, args...)...))
	}
	call := func(method, request string) harness.Outcome {
		return grpcurl("-d", request, address, service+"/"+method)
	}
	expect := func(out harness.Outcome, wants ...string) {
		t.Helper()
		for _, want := range wants {
			if out.Code != 0 || !strings.Contains(out.Stdout, want) {
				t.Fatalf("want %q, got %+v", want, out)
			}
		}
	}

	expect(grpcurl(address, "list"), service, "grpc.health.v1.Health")
	expect(grpcurl(address, "list", service), service+".SuggestCandidates")
	expect(grpcurl(address, "describe", service), "rpc GetResult", "stream .leadline.v1.WatchResultResponse")
	expect(grpcurl(address, "describe", "leadline.v1.Study"), "repeated .leadline.v1.Constraint constraints")
	expect(grpcurl(address, "grpc.health.v1.Health/Check"), `"SERVING"`)

	expect(call("CreateStudy", `{"study": {"name": "cod", "parameters": [{"name": "F", "values": [0.3, 0.4]}],
		"objective": {"metric": "catch"}, "constraints": [{"metric": "risk", "max": 0.05}]}}`), `"cod"`)
	expect(call("ReportObservations", `{"study": "cod", "observations": [
		{"parameters": {"F": 0.3}, "metrics": {"catch": 10, "risk": 0.05}},
		{"parameters": {"F": 0.4}, "metrics": {"catch": 12, "risk": 0.2}}]}`), "observation")
	expect(call("ListStudies", `{}`), `"cod"`)
	expect(call("GetStudy", `{"study": "cod"}`), `"max": 0.05`)
	expect(call("ListObservations", `{"study": "cod"}`), `"catch": 10`, `"catch": 12`)

	var reply leadlinev1.GetResultResponse
	if err := protojson.Unmarshal([]byte(call("GetResult", `{"study": "cod"}`).Stdout), &reply); err != nil {
		t.Fatal(err)
	}
	if result := reply.GetResult(); result.GetState() != leadlinev1.State_STATE_CONVERGED || result.GetBest().GetParameters()["F"] != 0.3 {
		t.Errorf("the result is %v, want converged at F = 0.3", result)
	}
	if out := call("GetStudy", `{"study": "hake"}`); !strings.Contains(out.Stderr, "NotFound") {
		t.Errorf("a study that does not exist gave %+v", out)
	}
}
