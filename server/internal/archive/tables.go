package archive

import (
	"cmp"
	"encoding/csv"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// formulaStart finds where a spreadsheet could begin a cell, under any separator, and take it for a formula.
var formulaStart = regexp.MustCompile(`(^|[;\t\r\n])([\pZ'"]*[-=+@＝＋－＠])`)

// text keeps a user's words from becoming a formula, in the way that "leadline tell" undoes.
func text(words string) string { return formulaStart.ReplaceAllString(words, "$1'$2") }

// digits gives the fewest that read back exactly.
func digits(value float64) string {
	switch size := math.Abs(value); {
	case math.IsNaN(value):
		return "NA"
	case size >= 1e-6 && size < 1e15:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

func table(rows [][]string) func(io.Writer) error {
	return func(w io.Writer) error { return csv.NewWriter(w).WriteAll(rows) }
}

func cellHeadings(s *pb.Study) (row []string) {
	for _, p := range s.GetParameters() {
		row = append(row, text(p.GetName()))
	}
	return row
}

func cellFields(s *pb.Study, cell study.Point) (row []string) {
	for _, p := range s.GetParameters() {
		label, labelled := cell.GetLabels()[p.GetName()]
		if labelled {
			row = append(row, text(label))
		} else {
			row = append(row, cmp.Or(entry(cell.GetParameters(), p.GetName()), "NA"))
		}
	}
	return row
}

// entry is empty for a number that is not there.
func entry(numbers map[string]float64, name string) string {
	if value, ok := numbers[name]; ok {
		return digits(value)
	}
	return ""
}

// count is empty for 0.
func count(n int32) string { return strings.TrimPrefix(strconv.Itoa(int(n)), "0") }

func keysOf(observations []*pb.Observation, numbers func(*pb.Observation) map[string]float64) []string {
	all := map[string]float64{}
	for _, o := range observations {
		maps.Copy(all, numbers(o))
	}
	return slices.Sorted(maps.Keys(all))
}

func runRows(r ledger.Records) [][]string {
	metrics, errs := keysOf(r.Observations, (*pb.Observation).GetMetrics), keysOf(r.Observations, (*pb.Observation).GetStandardErrors)
	header := append(cellHeadings(r.Study), "first_iteration", "iterations", "seed")
	for _, name := range metrics {
		header = append(header, text(name))
	}
	for _, name := range errs {
		header = append(header, text(name+"_se"))
	}
	rows := [][]string{append(header, "failure", "round", "observation_id", "candidate_id", "time", "withdrawn")}
	seeds := map[string]string{}
	for _, c := range r.Candidates {
		seeds[c.GetId()] = strconv.Itoa(int(c.GetSeed()))
	}
	for _, o := range r.Observations {
		row := append(cellFields(r.Study, o), count(o.GetFirstIteration()), count(o.GetIterations()), seeds[o.GetCandidateId()])
		for _, name := range metrics {
			row = append(row, entry(o.GetMetrics(), name))
		}
		for _, name := range errs {
			row = append(row, entry(o.GetStandardErrors(), name))
		}
		withdrawn := ""
		if study.Withdrawn(o) {
			withdrawn = text(cmp.Or(o.GetWithdrawReason(), "yes"))
		}
		rows = append(rows, append(row, text(o.GetFailure()), count(o.GetRound()), o.GetId(), o.GetCandidateId(),
			o.GetCreateTime().AsTime().Format(time.RFC3339), withdrawn))
	}
	return rows
}

func simulatorRows(p *pb.Provenance) [][]string {
	rows := [][]string{{"simulator", "command", "part", "digest"}}
	for i, simulator := range p.GetSimulators() {
		for _, part := range slices.Sorted(maps.Keys(simulator.GetParts())) {
			rows = append(rows, []string{strconv.Itoa(i + 1), text(simulator.GetCommand()), text(part), text(simulator.GetParts()[part])})
		}
	}
	return rows
}

// controlRows has a row for each metric of each control, or one for its failure.
func controlRows(r ledger.Records) [][]string {
	rows := [][]string{append(cellHeadings(r.Study), "observation_id", "time", "agrees", "metric", "stored", "repeated", "failure")}
	for _, control := range r.Provenance.GetControls() {
		stored, repeated := control.GetStored(), control.GetRepeated()
		start := append(cellFields(r.Study, stored), stored.GetId(), repeated.GetCreateTime().AsTime().Format(time.RFC3339), strconv.FormatBool(control.GetAgrees()))
		if study.IsFailure(repeated) {
			rows = append(rows, slices.Concat(start, []string{"", "", "", text(repeated.GetFailure())}))
		}
		for _, name := range slices.Sorted(maps.Keys(repeated.GetMetrics())) {
			rows = append(rows, slices.Concat(start, []string{text(name), entry(stored.GetMetrics(), name), entry(repeated.GetMetrics(), name), ""}))
		}
	}
	return rows
}
