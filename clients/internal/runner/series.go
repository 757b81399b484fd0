package runner

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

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

// MarkRefused notes that the server has refused a candidate's series. If the formulas are mended,
// the run still counts. If they are not, the simulator may have been, so the block is run again.
func (j Journal) MarkRefused(candidate *leadlinev1.Candidate) {
	for _, run := range j.Runs(candidate) {
		_ = os.WriteFile(run.Path(refusedFile), []byte(run.formulas()), 0o666) // Without it, the server refuses once more.
	}
}

func (r Run) refused() bool {
	formulas, err := os.ReadFile(r.Path(refusedFile))
	return err == nil && string(formulas) == r.formulas()
}

func (r Run) formulas() string {
	return strings.Join(slices.Sorted(maps.Values(r.study.GetStatistics())), "\n")
}
