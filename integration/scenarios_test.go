package integration

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	leadline "github.com/leadline-opt/leadline/clients/go"
	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/scenario"
)

func TestScenariosInGo(t *testing.T) {
	t.Parallel()
	stage := scenario.NewStage(t)
	stage.Play(t, func(request scenario.Request) (ending scenario.Ending) {
		var log strings.Builder
		client, err := leadline.Connect(leadline.ConnectOptions{Address: stage.Server.Address, Logger: slog.New(slog.NewTextHandler(&log, nil))})
		if err != nil {
			return scenario.Ending{Stopped: err.Error()}
		}
		defer client.Close()
		_, err = client.Optimize(t.Context(), request.Study, stageSimulator(stage.Port),
			leadline.OptimizeOptions{Check: request.Check, KeepResults: request.KeepResults})
		switch {
		case errors.Is(err, leadline.ErrSimulatorChanged):
			ending.Stopped = "changed"
		case errors.Is(err, errCollapsed):
			ending.Stopped = "broken"
		case err != nil:
			ending.Stopped = err.Error()
		}
		ending.Output = log.String()
		return ending
	})
}

var errCollapsed = errors.New("the stock collapsed")

func stageSimulator(port int) leadline.Simulator {
	return func(ctx context.Context, parameters map[string]float64) (leadline.Outcome, error) {
		line := fmt.Sprintf("seed=%d\titerations=%d", leadline.Seed(ctx), leadline.Iterations(ctx))
		for name, value := range parameters {
			line += fmt.Sprint("\t", name, "=", value)
		}
		for name, label := range leadline.Labels(ctx) {
			line += "\t" + name + "=" + label
		}
		conn, err := net.Dial("tcp", fmt.Sprint("127.0.0.1:", port))
		if err != nil {
			return leadline.Outcome{}, err
		}
		defer conn.Close()
		fmt.Fprintln(conn, line)
		reply, _ := io.ReadAll(conn)
		switch strings.TrimSpace(string(reply)) {
		case "fail":
			return leadline.Outcome{}, fmt.Errorf("%w at %v", errCollapsed, parameters["x"])
		case "interrupt":
			return leadline.Outcome{}, leadline.ErrInterrupted
		}
		var values map[string]any
		err = json.Unmarshal(reply, &values)
		metrics := map[string]float64{}
		for name, value := range values {
			metrics[name], _ = strconv.ParseFloat(fmt.Sprint(value), 64)
		}
		return leadline.Outcome{Metrics: metrics}, err
	}
}

func loopFile(t *testing.T, name string) string {
	return filepath.Join(harness.Root(t), "integration", "testdata", "loops", name)
}

func TestScenariosOnTheCommandLine(t *testing.T) {
	t.Parallel()
	bash, stage, dir := harness.NeedProgram(t, "bash"), scenario.NewStage(t), t.TempDir()
	stage.Play(t, func(request scenario.Request) (ending scenario.Ending) {
		args := []string{
			"run", "study.json", "--server", stage.Server.Address, "--retries=0",
			fmt.Sprint("--check=", request.Check), fmt.Sprint("--keep-results=", request.KeepResults),
			"--", bash, loopFile(t, "simulate.bash"), strconv.Itoa(stage.Port), "seed={seed}",
		}
		for _, parameter := range request.Study.GetParameters() {
			args = append(args, parameter.GetName()+"={"+parameter.GetName()+"}")
		}
		if request.Study.GetIterations() != nil {
			args = append(args, "iterations={iterations}")
		}
		cmd := harness.Leadline(t, args...)
		cmd.Dir = dir
		written := os.WriteFile(filepath.Join(dir, "study.json"), request.StudyFile, 0o600)
		var progress strings.Builder
		cmd.Stderr = &progress
		answer, err := cmd.Output()
		switch ending.Output, ending.Answer = progress.String(), string(answer); {
		case cmp.Or(written, err) == nil:
		case strings.Contains(ending.Output, "add --keep-results"):
			ending.Stopped = "changed"
		case strings.Contains(ending.Output, "mend the error above"):
			ending.Stopped = "broken"
		default:
			ending.Stopped = cmp.Or(written, err).Error()
		}
		return ending
	})
}

func TestScenariosInPython(t *testing.T) {
	t.Parallel()
	playScript(t, pythonCommand(t, []string{"clients/python/src", "gen/python"}, loopFile(t, "loop.py")))
}

func TestScenariosInR(t *testing.T) {
	t.Parallel()
	cmd := harness.Command(t, harness.NeedR(t, "httr2", "processx"), loopFile(t, "loop.R"))
	cmd.Env = harness.Environ(harness.PathWithBinary(t), "R_LIBS="+harness.InstallRPackage(t))
	playScript(t, cmd)
}

// playScript has one process make every search, since an interpreter takes long to start. For each
// it gets a line, and answers with a line that says what stopped the search.
func playScript(t *testing.T, script *exec.Cmd) {
	stage := scenario.NewStage(t)
	// The harness's patience is for each search, not for all of them.
	cmd := exec.CommandContext(t.Context(), script.Path, append(script.Args[1:], strconv.Itoa(stage.Port))...)
	cmd.Dir, cmd.Env = script.Dir, append(script.Env, "LEADLINE_SERVER="+stage.Server.Address)
	log, logErr := os.Create(filepath.Join(cmd.Dir, "log"))
	requests, inErr := cmd.StdinPipe()
	endings, outErr := cmd.StdoutPipe()
	cmd.Stderr = log
	if err := errors.Join(logErr, inErr, outErr, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	lines, shown := bufio.NewReader(endings), 0
	stage.Play(t, func(request scenario.Request) scenario.Ending {
		written := os.WriteFile(filepath.Join(cmd.Dir, "study.json"), request.StudyFile, 0o600)
		sent := json.NewEncoder(requests).Encode([]any{"study.json", request.Check, request.KeepResults})
		stopped, received := lines.ReadString('\n')
		output, read := os.ReadFile(log.Name())
		if err := errors.Join(written, sent, received, read); err != nil {
			return scenario.Ending{Stopped: err.Error(), Output: string(output)}
		}
		output, shown = output[shown:], len(output)
		return scenario.Ending{Stopped: strings.TrimSpace(stopped), Output: string(output)}
	})
	if err := errors.Join(requests.Close(), cmd.Wait(), log.Close()); err != nil {
		t.Error(err)
	}
}
