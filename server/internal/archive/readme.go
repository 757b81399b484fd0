package archive

import (
	"cmp"
	"fmt"
	"time"

	"github.com/leadline-opt/leadline/server/internal/ledger"
)

const readmeText = `This is the study %[1]q, as Leadline %[2]s archived it on %[3]s.

%[4]s

What is here

  report.html      The report. Open it in a browser.
  study.yaml       The settings, as a study file.
  runs.csv         Every run, with its seed. Failed and withdrawn runs are there too.
%[5]s  simulators.csv   The command that made the runs, and a digest of each of its files.
  controls.csv     The runs that were repeated to compare one simulator with another.
  result.json      The answer, for programs.
  records          The stored messages as JSON, from which the study is restored.
  manifest.json    The SHA-256 digest of every other file.

The simulator's own files are not here. Keep them beside this archive.

To check the results against the simulator

Unpack study.yaml into the simulator's folder, and restore this zip file as it is. The second command
then runs stored cells again, and stops if their results differ.

  leadline restore ARCHIVE.zip --db restored.db
  leadline run study.yaml --db restored.db --check -- %[6]s

To repeat the whole search

  leadline run study.yaml --db repeated.db -- %[6]s

The simulator gets the same seeds as before, unless the study's seed was changed after its first run.
Another release of Leadline, or another kind of processor, may try other cells on the way.
`

func readme(r ledger.Records, extras Extras) []byte {
	series, command := "", "COMMAND"
	if len(r.Blocks(false)) > 0 {
		series = "  series.csv       One row for each cell, future and year. NA is a missing value.\n"
	}
	for _, simulator := range r.Provenance.GetSimulators() {
		command = cmp.Or(simulator.GetCommand(), command)
	}
	return fmt.Appendf(nil, readmeText, r.Study.GetName(), extras.Version, extras.Time.UTC().Format(time.DateOnly), extras.Result.GetSummary(), series, command)
}
