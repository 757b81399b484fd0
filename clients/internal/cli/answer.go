package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// How many runners-up and distinct errors an answer in words names.
const cellsShown = 4

// printJSON writes a message with the API's field names. Zeros are written; absent messages are not.
func printJSON(out io.Writer, message proto.Message) error {
	text, err := protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: true}.Marshal(message)
	if err != nil {
		return err
	}
	var indented bytes.Buffer // protojson varies its own spacing on purpose
	if err := json.Indent(&indented, text, "", "  "); err != nil {
		return err
	}
	_, err = fmt.Fprintln(out, &indented)
	return err
}

// printColumns writes rows as aligned columns.
func printColumns(out io.Writer, rows [][]string) error {
	var table strings.Builder
	columns, width := tabwriter.NewWriter(&table, 0, 0, 2, ' ', 0), 0
	for _, row := range rows {
		width = max(width, len(row))
	}
	for _, row := range rows { // A short row would end the columns that it lacks.
		fmt.Fprintln(columns, strings.Join(slices.Concat(row, make([]string, width-len(row))), "\t"))
	}
	err := columns.Flush()
	for line := range strings.Lines(table.String()) {
		if err == nil {
			_, err = fmt.Fprintln(out, strings.TrimRight(line, " \n"))
		}
	}
	return err
}

// printAnswer writes a result as JSON, or for a reader: the answer as small tables, and then a line
// for each thing that there is to know about it.
func printAnswer(out io.Writer, study *leadlinev1.Study, result *leadlinev1.Result, asJSON bool) error {
	if asJSON {
		return printJSON(out, result)
	}
	fmt.Fprintf(out, "%s: %s\n", study.GetName(), stateText(result))
	tables := [][][]string{answersTable(study, result), leadersTable(study, result)}
	if isTuning(study, result) {
		tables = [][][]string{tuningTable(study, result)}
	}
	if len(result.GetAnswers()) == 0 || study.GetObjective().GetMetric() != "" { // Otherwise no answer is the best of all.
		tables = append(tables, modelsTable(study, result))
	}
	for _, rows := range tables {
		if len(rows) < 2 { // only a header
			continue
		}
		if err := printColumns(out, append([][]string{{}}, rows...)); err != nil {
			return err
		}
	}
	fmt.Fprintln(out)
	for _, line := range answerLines(study, result) {
		if line.text != "" {
			fmt.Fprintf(out, "%s: %s\n", line.title, line.text)
		}
	}
	printFailures(out, study, result)
	return nil
}

// An answerLine stands under the answer's tables, unless it has no text.
type answerLine struct{ title, text string }

func answerLines(study *leadlinev1.Study, result *leadlinev1.Result) []answerLine {
	lines := []answerLine{
		{"The best also has", otherStatistics(study, result)},
		{"Monte Carlo error", monteCarloText(study, result)},
		{"Models", modelsText(study, result)},
		{"Reference", referenceText(study, result)},
		{"How sure", result.GetCertainty()},
		{"Cost", costText(study, result)},
	}
	if isTuning(study, result) { // Its table has every statistic.
		lines = lines[1:]
	}
	if last := result.GetLastError(); last != "" && len(result.GetFailedCells()) == 0 { // Those are listed with their errors.
		lines = append(lines, answerLine{"Last error", quotedError(last)})
	}
	for _, warning := range result.GetWarnings() {
		lines = append(lines, answerLine{"Warning", warning.GetMessage()})
	}
	if state := result.GetState(); state == leadlinev1.State_STATE_CONVERGED || state == leadlinev1.State_STATE_INFEASIBLE {
		for _, assumption := range result.GetAssumptions() {
			lines = append(lines, answerLine{"Note", assumption})
		}
	}
	return lines
}

// stateText names a result's state, but does not call a search converged that gave up.
func stateText(result *leadlinev1.Result) string {
	mostlyFailed := func(w *leadlinev1.Warning) bool { return w.GetCode() == "mostly_failed" }
	if result.GetState() >= leadlinev1.State_STATE_CONVERGED && slices.ContainsFunc(result.GetWarnings(), mostlyFailed) {
		return "gave up"
	}
	return words.Enum(result.GetState())
}

// printFailures gives each distinct reason once, with the cells that failed for it.
func printFailures(out io.Writer, study *leadlinev1.Study, result *leadlinev1.Result) {
	if len(result.GetFailedCells()) == 0 {
		return
	}
	var gists []string
	alike := map[string][]*leadlinev1.FailedCell{}
	for _, cell := range result.GetFailedCells() {
		gist := words.Gist(cell.GetReason())
		if alike[gist] = append(alike[gist], cell); len(alike[gist]) == 1 {
			gists = append(gists, gist)
		}
	}
	fmt.Fprintf(out, "\n%s failed:\n", words.Count(result.GetFailedCount(), "cell"))
	for _, gist := range gists[:min(len(gists), cellsShown)] {
		first := alike[gist][0]
		where := words.Cell(study, first)
		if more := len(alike[gist]) - 1; more > 0 {
			where += fmt.Sprintf(" and %d more", more)
		}
		fmt.Fprintf(out, "  %s: %s\n", where, quotedError(first.GetReason()))
	}
	if more := len(gists) - cellsShown; more > 0 {
		fmt.Fprintf(out, "  and %s; --json lists them\n", words.Count(more, "other error"))
	}
}

func quotedError(reason string) string {
	return fmt.Sprintf("%.200q", strings.Join(strings.Fields(reason), " "))
}

// printStoredAnswer is printAnswer for a study that is kept, and so can go on.
func printStoredAnswer(out io.Writer, study *leadlinev1.Study, result *leadlinev1.Result, asJSON bool) error {
	if err := printAnswer(out, study, result, asJSON); err != nil || asJSON || result.GetFailedCount() == 0 {
		return err
	}
	_, err := fmt.Fprintln(out, "To let the search try again:", result.GetRetryCommand())
	return err
}
