package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// remarksShown is how many rows are named for each kind of remark.
const remarksShown = 20

// remarks are what the server says about the rows of a table.
type remarks struct {
	table  string
	places []string // of the rows
	byCode map[string][]*leadlinev1.Remark
}

// add takes the reply to the next rows of the table.
func (r *remarks) add(rows []table.Row, reply *leadlinev1.ReportObservationsResponse) {
	for _, remark := range reply.GetRemarks() {
		remark.Index += int32(len(r.places))
		r.byCode[remark.GetCode()] = append(r.byCode[remark.GetCode()], remark)
	}
	for _, row := range rows {
		r.places = append(r.places, row.Place)
	}
}

// lines gives a line for each row with one kind of remark, and then some advice; or "".
func (r remarks) lines(code, advice string) string {
	var text strings.Builder
	colon := "" // Most remarks go on from "line 3".
	if code == "refused" || code == "needs_off_grid" {
		colon = ":"
	}
	for i, remark := range r.byCode[code] {
		if i == remarksShown {
			fmt.Fprintf(&text, "%s: and %s of that kind\n", r.table, words.Count(len(r.byCode[code])-i, "more row"))
			break
		}
		fmt.Fprintf(&text, "%s: %s%s %s\n", r.table, r.places[remark.GetIndex()], colon, remark.GetMessage())
	}
	if text.Len() > 0 && advice != "" {
		fmt.Fprintln(&text, advice)
	}
	return text.String()
}

// faults returns the reasons not to store the table, or nil.
func (r remarks) faults(replicates bool) error {
	text := r.lines("refused", "") + r.lines("needs_off_grid",
		"To keep runs that are off the grid, add --off-grid: they inform the search, but are never its answer")
	if !replicates {
		text += r.lines("disagrees", `If an earlier result is wrong, take it out with "leadline withdraw STUDY ID"; `+
			"if both are runs of a noisy simulator, add --replicates")
	}
	if text == "" {
		return nil
	}
	return errors.New(strings.TrimSuffix(text, "\n"))
}

// receipt says what became of the rows of a table that was stored.
func (r remarks) receipt() string {
	known, withdrawn := len(r.byCode["known"]), len(r.byCode["withdrawn"])
	// A long table may add to several blocks with one of its runs.
	completed := len(slices.CompactFunc(slices.Clone(r.byCode["completed"]), func(a, b *leadlinev1.Remark) bool { return a.GetIndex() == b.GetIndex() }))
	stored := len(r.places) - known - withdrawn - completed
	var done []string
	if completed > 0 {
		done = append(done, "added further columns to "+words.Count(completed, "stored result"))
	}
	if stored > 0 || completed == 0 {
		done = append(done, "stored "+words.Count(stored, "result"))
	}
	text := r.table + ": " + strings.Join(done, ", and ")
	if off := len(r.byCode["off_grid"]); off > 0 {
		text += fmt.Sprintf(", %d of them off the grid", off)
	}
	if known > 0 {
		text += fmt.Sprintf("; the study already had %d", known)
	}
	return text + "\n" + r.lines("moved", "") + r.lines("differs", "") + r.lines("disagrees", "") +
		r.lines("withdrawn", "To store a withdrawn result again, add --replicates")
}
