package runner

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/drive"
)

// The files in a run's folder.
const (
	StdoutFile   = "stdout.log"
	StderrFile   = "stderr.log"
	MetricsFile  = "metrics.json" // written by the simulator, if it likes
	ExitFile     = "exit"         // the exit code, written last
	rejectedFile = "rejected"     // why its output is no result, whatever the exit code
)

const maxFolderName = 100

var notInFolderName = regexp.MustCompile(`[^\w=.,-]`)

// A Journal is the folder of a study's runs. A run counts as finished once its folder says so,
// which lets a result outlive a driver that could not report it.
type Journal struct {
	Dir   string // absolute
	Study *leadlinev1.Study
	// Note, if it is set, hears what was assumed about a run's output. Any goroutine may call it.
	Note func(text string)
	// Sources is optional. It keeps out the results of runs that started after an edit.
	Sources *Sources
}

// OpenJournal makes a study's folder under root. A study that was deleted and created again gets
// another, so it cannot inherit results.
func OpenJournal(root string, study *leadlinev1.Study) (Journal, error) {
	identity := sha256.Sum256(fmt.Appendf(nil, "%s %d", study.GetName(), study.GetCreateTime().AsTime().UnixMilli()))
	dir, err := filepath.Abs(filepath.Join(root, fmt.Sprintf("%s-%x", folderName(study.GetName()), identity[:4])))
	if err != nil {
		return Journal{}, err
	}
	return Journal{Dir: dir, Study: study}, os.MkdirAll(dir, 0o777)
}

func folderName(text string) string {
	name := notInFolderName.ReplaceAllString(text, "_")
	return name[:min(len(name), maxFolderName)]
}

// A Run is one try at a candidate.
type Run struct {
	Dir       string
	Candidate *leadlinev1.Candidate
	study     *leadlinev1.Study
	note      func(text string)
	sources   *Sources
}

func (j Journal) run(candidate *leadlinev1.Candidate, try int) Run {
	parts := []string{candidate.GetId()}
	values := cellValues(candidate)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		parts = append(parts, name+"="+values[name])
	}
	if first := candidate.GetFirstIteration(); first > 0 {
		parts = append(parts, fmt.Sprintf("futures-%d-%d", first, first+candidate.GetIterations()-1))
	} else if n := candidate.GetIterations(); n > 0 {
		parts = append(parts, fmt.Sprintf("%s=%d", iterationsName, n))
	}
	dir := filepath.Join(j.Dir, folderName(strings.Join(parts, "_")), strconv.Itoa(try))
	return Run{Dir: dir, Candidate: candidate, study: j.Study, note: j.Note, sources: j.Sources}
}

// NewRun makes the folder of a candidate's next try.
func (j Journal) NewRun(candidate *leadlinev1.Candidate) (Run, error) {
	if err := os.MkdirAll(filepath.Dir(j.run(candidate, 1).Dir), 0o777); err != nil {
		return Run{}, err
	}
	for try := 1; ; try++ {
		run := j.run(candidate, try)
		if err := os.Mkdir(run.Dir, 0o777); !errors.Is(err, fs.ErrExist) {
			return run, err
		}
	}
}

// Runs returns a candidate's tries, oldest first.
func (j Journal) Runs(candidate *leadlinev1.Candidate) []Run {
	var runs []Run
	for {
		run := j.run(candidate, len(runs)+1)
		if _, err := os.Stat(run.Dir); err != nil {
			return runs
		}
		runs = append(runs, run)
	}
}

// Result returns the outcome of a try that gave the candidate's metrics, if one has.
func (j Journal) Result(candidate *leadlinev1.Candidate) (drive.Outcome, bool) {
	for _, run := range j.Runs(candidate) {
		if outcome, ok := run.Result(); ok {
			return outcome, true
		}
	}
	return drive.Outcome{}, false
}

// Result returns the run's outcome, if it has ended and may be stored.
func (r Run) Result() (drive.Outcome, bool) {
	_, err := os.Stat(r.Path(rejectedFile))
	if code, ok := r.ExitCode(); !ok || code != 0 || err == nil || r.Unchecked() || r.refused() || !r.Arrived() {
		return drive.Outcome{}, false
	}
	outcome := r.Outcome(0)
	return outcome, outcome.Err == nil
}

// Path returns the path of a file in the run's folder.
func (r Run) Path(name string) string { return filepath.Join(r.Dir, name) }
