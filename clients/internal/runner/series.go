package runner

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// refusedFile marks a run whose series did not fit the study's formulas, and holds those.
const refusedFile = "refused"

// series reads the long table in the metrics file, or else that in standard output.
func (r Run) series() (drive.Outcome, error) {
	name := StdoutFile
	if info, err := os.Stat(r.Path(MetricsFile)); err == nil && info.Size() > 0 {
		name = MetricsFile
	}
	file, err := os.Open(r.Path(name))
	if err != nil {
		return drive.Outcome{}, err
	}
	defer file.Close()
	series, notes, err := table.ReadBlock(file, r.study, r.Candidate)
	if errors.Is(err, table.ErrNoFutures) {
		header := strings.Join(append([]string{table.FutureColumn, table.YearColumn}, words.NeededSeries(r.study)...), ",")
		return drive.Outcome{}, fmt.Errorf("the study has statistics, so the command must give a table with a row for each future and year, "+
			"under a header such as %s; there is none in %s", header, name)
	} else if err != nil {
		return drive.Outcome{}, fmt.Errorf("%s: %w", name, err)
	}
	for _, note := range notes {
		if r.note != nil {
			r.note(note)
		}
	}
	return drive.Outcome{Series: series}, nil
}

// MarkRefused notes the runs whose series the server has refused, if that is what stopped a loop. If the
// formulas are then mended, those runs still count. If not, the simulator may have been, so they are run again.
func (j Journal) MarkRefused(err error) bool {
	unreported, ok := errors.AsType[*drive.UnreportedError](err)
	if code := status.Code(err); !ok || !words.ByFuture(j.Study) || code != codes.InvalidArgument && code != codes.FailedPrecondition {
		return false
	}
	for _, o := range unreported.Observations {
		candidate := &leadlinev1.Candidate{
			Id: o.GetCandidateId(), Parameters: o.GetParameters(), Labels: o.GetLabels(), Iterations: o.GetIterations(), FirstIteration: o.GetFirstIteration(),
		}
		for _, run := range j.Runs(candidate) {
			_ = os.WriteFile(run.Path(refusedFile), []byte(run.formulas()), 0o666) // Without it, the server refuses once more.
		}
	}
	return true
}

func (r Run) refused() bool {
	formulas, err := os.ReadFile(r.Path(refusedFile))
	return err == nil && string(formulas) == r.formulas()
}

func (r Run) formulas() string {
	return strings.Join(slices.Sorted(maps.Values(r.study.GetStatistics())), "\n")
}
