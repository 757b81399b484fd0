package section

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// simulator returns the latest that may add to the study, or nil.
func (s settingsSection) simulator() *pb.Simulator {
	if len(s.Simulators) == 0 {
		return nil
	}
	return s.Simulators[len(s.Simulators)-1]
}

// steps gives the commands that repeat the search in a database of its own.
func (s settingsSection) steps() []doc.Block {
	command, told := s.simulator().GetCommand(), len(seq.Filter(s.Observed, func(r subject.Run) bool { return r.Told }))
	lines := "leadline run study.json --db repeat.db -- " + cmp.Or(command, "COMMAND")
	if told > 0 {
		lines = "leadline tell study.json told.csv --db repeat.db\n" + lines
	}
	return []doc.Block{{Code: lines, Text: doc.Sentences(
		"Save the study file below as study.json, and run this with Leadline "+s.Release+".",
		doc.When(command == "", "No command is on record for the simulator: put it in place of COMMAND, or give the study file and your function to the client that you use."),
		doc.When(told > 0, "The search was also given "+number.Count(told, "result")+" that it had not asked for. They go in told.csv, and “leadline export” writes them out with the others."),
	)}, {Text: "The same settings, seeds, version and results give the same answer. The search may take another path to it on another kind of processor, " +
		"if runs were not made round by round, or if the settings were changed on the way."}}
}

func (s settingsSection) simulatorTerms() []doc.Term {
	terms := []doc.Term{{Name: "Version", Text: "Leadline " + s.Release}}
	if parts := s.simulator().GetParts(); len(parts) > 0 {
		terms = append(terms, doc.Term{Name: "Digests of the simulator", Text: strings.Join(seq.Each(slices.Sorted(maps.Keys(parts)), func(name string) string {
			return doc.Isolate(name) + ": " + doc.Isolate(parts[name])
		}), "; ")})
	}
	if s.Result.GetRoundCount() == 0 { // The simulator has been given none.
		return terms
	}
	seed := fmt.Sprint(s.Seed(1), " in every cell", doc.When(s.Goal.Noisy(), "; a cell that is run again may get another, which follows from it"))
	if s.Evidence.Effort.ByFuture {
		seed = fmt.Sprint(s.Seed(1), " for the first block. Each block has its own, which is the same in every cell.")
	}
	return append(terms, doc.Term{Name: "Seed of the simulator", Text: seed})
}

// blockSeeds lists the blocks that were handed out.
func (s settingsSection) blockSeeds() []doc.Block {
	const most = 500
	lengths := map[int]int{}
	for _, r := range s.Observed {
		if s.Evidence.Effort.ByFuture && !r.Told {
			lengths[r.FirstIteration] = max(lengths[r.FirstIteration], r.Iterations)
		}
	}
	if len(lengths) == 0 {
		return nil
	}
	t := &doc.Table{Head: doc.Entries("First future", "Last future", "Seed")}
	for _, first := range slices.Sorted(maps.Keys(lengths))[:min(len(lengths), most)] {
		t.Rows = append(t.Rows, doc.Row{Entries: doc.Entries(strconv.Itoa(first), strconv.Itoa(first+lengths[first]-1), fmt.Sprint(s.Seed(int32(first))))})
	}
	return []doc.Block{{Table: t, Fold: "The seed of each " + doc.Either(len(lengths) > most, fmt.Sprintf("of the first %d blocks", most), "block")}}
}
