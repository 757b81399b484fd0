package server_test

import (
	"encoding/base64"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/server"
)

const methods = "/leadline.v1.StudyService/"

type headers = map[string]string

// fetch posts body as JSON, or gets path if there is none. The reply's spaces are dropped,
// since protojson varies them.
func fetch(t *testing.T, address, path, body string, extra headers) (int, string) {
	t.Helper()
	method := http.MethodPost
	if body == "" {
		method = http.MethodGet
	}
	req, err := http.NewRequestWithContext(t.Context(), method, "http://"+address+path, strings.NewReader(body))
	check(t, err)
	req.Header.Set("Content-Type", "application/json")
	for name, value := range extra {
		req.Header.Set(name, value)
	}
	req.Host, req.Close = extra["Host"], true
	reply, err := http.DefaultClient.Do(req)
	check(t, err)
	defer reply.Body.Close()
	text, err := io.ReadAll(reply.Body)
	check(t, err)
	if challenge := reply.Header.Get("WWW-Authenticate"); (reply.StatusCode == http.StatusUnauthorized) != strings.HasPrefix(challenge, "Basic ") {
		t.Errorf("status %d comes with the challenge %q", reply.StatusCode, challenge)
	}
	return reply.StatusCode, strings.ReplaceAll(string(text), " ", "")
}

func TestJSON(t *testing.T) {
	_, address := listen(t, server.Options{})
	for _, c := range []struct {
		method, body string
		status       int
		text         string
	}{
		{"CreateStudy", createRequest, 200, `"create_time":`},
		{"GetResult", `{"study": "cod"}`, 200, `"state":"STATE_SEARCHING","observation_count":0,`},
		{"UpdateStudy", `{"study": "cod", "settings": {"strategy": {"batch_size": 1}}, "update_mask": "strategy.batch_size"}`, 200, `"batch_size":1`},
		{"ReportObservations", `{"study": "cod", "observations": [{"parameters": {"F": 0.1}, "metrics": {"catch": 1}},
			{"parameters": {"F": 0.2}, "metrics": {"catch": 2}}]}`, 200, `"observation_ids":["`},
		{"SuggestCandidates", `{"study": "cod"}`, 200, `{"candidates":[],"state":"STATE_CONVERGED"}`},
		{"WatchResult", `{"study": "cod"}`, 200, `{"result":{"result":{"state":"STATE_CONVERGED"`},
		{"GetResult", `{"study": "cod", "name": 1}`, 400, `unknownfield\"name\"`},
		{"GetResult", `{"study": "cod"} {}`, 400, "syntaxerror"},
		{"GetResult", `{"study": "hake"}`, 404, `"field":"study"`},
		{"CreateStudy", strings.Replace(createRequest, `"catch"`, `"catch", "goal": "MOST"`, 1), 400, "MOST"},
		{"CreateStudy", createRequest, 409, "study.strategy.batch_size"},
		{"ReportObservations", `{"study": "cod", "observations": [{"parameters": {"F": 0.1}, "metrics": {"catch": "NaN"}}]}`, 400, "isNaN"},
		{"GetResult", "", 405, "POST"},
		{"GetAnswer", "{}", 404, "GetAnswer"},
	} {
		if status, text := fetch(t, address, methods+c.method, c.body, nil); status != c.status || !strings.Contains(text, c.text) {
			t.Errorf("%s %s: got %d %s, want %d with %s", c.method, c.body, status, text, c.status, c.text)
		}
	}
	const counted = `grpc_server_handled_total{grpc_code="NotFound",grpc_method="GetResult",grpc_service="leadline.v1.StudyService",grpc_type="unary"}1`
	if _, text := fetch(t, address, "/metrics", "", nil); !strings.Contains(text, counted) {
		t.Errorf("the metrics lack %s", counted)
	}
}

func TestOtherSitesAreKeptOut(t *testing.T) {
	_, address := listen(t, server.Options{AllowHosts: []string{"proxy.test"}})
	for _, c := range []struct {
		headers headers
		status  int
	}{
		{headers{"Content-Type": "application/json; charset=utf-8"}, 200},
		{headers{"Content-Type": "text/plain; application/json"}, 415},
		{headers{"Content-Type": "application/x-www-form-urlencoded"}, 415},
		{headers{"Content-Type": "application/grpc"}, 415},
		{headers{"Content-Type": ""}, 415},
		{headers{"Host": "localhost:8000"}, 200},
		{headers{"Host": "[::1]:8000"}, 200},
		{headers{"Host": "Proxy.test"}, 200},
		{headers{"Host": "other.test"}, 403},
		{headers{"Host": "localhost.other.test", "Origin": "http://localhost.other.test"}, 403},
		{headers{"Origin": "http://" + address}, 200},
		{headers{"Origin": "https://proxy.test"}, 200},
		{headers{"Origin": "http://other.test"}, 403},
		{headers{"Origin": "http://127.0.0.1:1"}, 403},
		{headers{"Origin": "null"}, 403},
		{headers{"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 403},
	} {
		if status, text := fetch(t, address, methods+"ListStudies", "{}", c.headers); status != c.status {
			t.Errorf("%v: got %d %s, want %d", c.headers, status, text, c.status)
		}
	}
	for destination, want := range map[string]int{"document": 200, "iframe": 403, "image": 403} {
		if status, _ := fetch(t, address, "/metrics", "", headers{"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": destination}); status != want {
			t.Errorf("another site's %s: got %d, want %d", destination, status, want)
		}
	}
}

func TestHTTPNeedsTheTokenExceptForHealth(t *testing.T) {
	_, address := listen(t, server.Options{Token: "sesame"})
	basic := func(pair string) string { return "Basic " + base64.StdEncoding.EncodeToString([]byte(pair)) }
	for header, admitted := range map[string]bool{
		"": false, "Bearer wrong": false, basic("sesame:"): false, "Bearer sesame": true, basic("anyone:sesame"): true,
	} {
		for path, body := range map[string]string{methods + "ListStudies": "{}", "/metrics": "", "/": "", "/healthz/../metrics": ""} {
			if status, _ := fetch(t, address, path, body, headers{"Authorization": header}); (status != http.StatusUnauthorized) != admitted {
				t.Errorf("%s with %q: got %d", path, header, status)
			}
		}
	}
	if status, text := fetch(t, address, "/healthz", "", nil); status != http.StatusOK || text != "SERVING\n" {
		t.Errorf("health: got %d %s", status, text)
	}
}
