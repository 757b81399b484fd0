package scenario

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protojson"

	leadline "github.com/leadline-opt/leadline/clients/go"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// A Stage is a server, and a socket on loopback that stands in for the model. A simulator sends it
// a line with its arguments, such as "x=5\tseed=1", and gets a line back: "fail", "interrupt", or
// its metrics as JSON.
type Stage struct {
	Server *harness.Server
	Port   int

	client *leadline.Client
	calls  chan call
}

type call struct {
	arguments
	reply net.Conn
}

// A Request asks a client for one search.
type Request struct {
	Study       *leadlinev1.Study
	StudyFile   []byte
	Check       bool
	KeepResults bool
}

// An Ending is how a search ended.
type Ending struct {
	Stopped string // as in [Search]
	Output  string // what the user was shown on the way
	Answer  string // and at the end, if the client prints the result
}

// A Loop runs a search to its end with one job. It is called from a goroutine of its own.
type Loop func(Request) Ending

// NewStage starts a stage, which lasts as long as the test.
func NewStage(t *testing.T) *Stage {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	s := &Stage{Server: harness.StartServer(t, harness.ServerOptions{}), calls: make(chan call)}
	s.Port = int(listener.Addr().(*net.TCPAddr).AddrPort().Port())
	if s.client, err = leadline.Connect(leadline.ConnectOptions{Address: s.Server.Address}); err != nil {
		t.Fatal(err)
	}
	var listening sync.WaitGroup
	listening.Go(func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			line, _ := bufio.NewReader(conn).ReadString('\n')
			select {
			case s.calls <- call{parseArguments(strings.TrimSpace(line)), conn}:
			case <-t.Context().Done():
				_ = conn.Close()
			}
		}
	})
	t.Cleanup(func() {
		_, _ = listener.Close(), s.client.Close()
		listening.Wait()
	})
	return s
}

// Play runs every scenario as a subtest.
func (s *Stage) Play(t *testing.T, loop Loop) {
	for _, scenario := range Read(t) {
		t.Run(scenario.Name, func(t *testing.T) {
			file, err := scenario.studyFile()
			study := &leadlinev1.Study{}
			if err != nil || protojson.Unmarshal(file, study) != nil {
				t.Fatalf("%s is no study: %v", file, err)
			}
			before := &leadlinev1.Result{}
			for i, search := range scenario.Searches {
				p := &performance{T: t, stage: s, study: study, Search: search, done: make([]int, len(search.Events))}
				ending := p.follow(loop, Request{study, file, search.Check, search.KeepResults})
				if before = p.judge(ending, before); t.Failed() {
					t.Fatalf("search %d ran %v, and showed:\n%s", i+1, p.runs, ending.Output)
				}
			}
		})
	}
}

// A performance is one search as it happens.
type performance struct {
	*testing.T
	Search
	stage   *Stage
	study   *leadlinev1.Study
	done    []int // how often each event has happened
	runs    []arguments
	results int // those of the runs, and of other workers
}

func (p *performance) follow(loop Loop, request Request) Ending {
	ended := make(chan Ending, 1)
	go func() { ended <- loop(request) }()
	for {
		select {
		case ending := <-ended:
			return ending
		case <-time.After(harness.Patience):
			p.Fatalf("the search hangs after the runs %v", p.runs)
		case c := <-p.stage.calls:
			_, _ = fmt.Fprintln(c.reply, p.simulate(c.arguments))
			_ = c.reply.Close()
			if !p.stage.Server.Running() {
				p.stage.Server.Restart()
			}
		}
	}
}

func (p *performance) simulate(given arguments) string {
	if err := given.fault(p.study); err != nil {
		p.Errorf("the simulator got %v: %v", given, err)
	}
	metrics, earlier := stock(given), len(p.runs)
	p.runs = append(p.runs, given)
	usable := true
	for i, event := range p.Events {
		if !given.at(event.At) || earlier < event.After || event.Times > 0 && p.done[i] == event.Times {
			continue
		}
		p.done[i]++
		switch event.Does {
		case "fail", "interrupt":
			return event.Does
		case "misname":
			metrics["rsik"], usable = metrics["risk"], false
			delete(metrics, "risk")
		case "nan":
			metrics["risk"], usable = "NaN", false
		case "double":
			metrics["risk"] = 2 * metrics["risk"].(float64)
		case "scatter":
			metrics["catch"] = metrics["catch"].(float64) + 0.2*rand.New(rand.NewPCG(1, uint64(earlier))).NormFloat64()
		case "outlive":
			p.expire(given)
		case "lose":
			p.takeOver(p.expire(given), metrics)
		case "restart":
			p.stage.Server.Kill()
		default:
			p.Errorf("no event does %q", event.Does)
		}
	}
	if usable {
		p.results++
	}
	text, _ := json.Marshal(metrics)
	return string(text)
}

func (p *performance) candidates() []*leadlinev1.Candidate {
	reply, err := p.stage.client.ListCandidates(p.Context(), &leadlinev1.ListCandidatesRequest{Study: p.study.GetName()})
	p.must(err)
	return reply.GetCandidates()
}

// expire cuts a run's lease short, again if its worker renews it, and waits for its end.
func (p *performance) expire(run arguments) (candidate *leadlinev1.Candidate) {
	var expiry int64
	harness.Eventually(p.T, "the lease to run out", func() bool {
		candidates := p.candidates()
		candidate = candidates[slices.IndexFunc(candidates, func(c *leadlinev1.Candidate) bool { return run.at(cellText(p.study, c)) })]
		if candidate.GetLeaseExpireTime().GetSeconds() > expiry {
			expiry = p.lease(candidate, candidate.GetWorker(), 1).GetLeaseExpireTime().GetSeconds()
		}
		return candidate.GetState() == leadlinev1.CandidateState_CANDIDATE_STATE_QUEUED
	})
	return candidate
}

func (p *performance) lease(candidate *leadlinev1.Candidate, worker string, seconds int32) *leadlinev1.Candidate {
	reply, err := p.stage.client.RenewLeases(p.Context(), &leadlinev1.RenewLeasesRequest{
		Study: p.study.GetName(), CandidateIds: []string{candidate.GetId()}, Worker: worker, LeaseSeconds: seconds,
	})
	p.must(err)
	return reply.GetCandidates()[0]
}

// takeOver reports a result that differs from the run's own in a metric that the study does not use.
func (p *performance) takeOver(candidate *leadlinev1.Candidate, metrics map[string]any) {
	p.lease(candidate, "rival", 60)
	_, err := p.stage.client.ReportObservations(p.Context(), &leadlinev1.ReportObservationsRequest{
		Study: p.study.GetName(),
		Observations: []*leadlinev1.Observation{{
			CandidateId: candidate.GetId(),
			Metrics:     map[string]float64{"catch": metrics["catch"].(float64), "risk": metrics["risk"].(float64), "hours": 1},
		}},
	})
	p.must(err)
	p.results++
}

func (p *performance) must(err error) {
	p.Helper()
	if err != nil {
		p.Fatal(err)
	}
}
