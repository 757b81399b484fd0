package report_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
)

// records returns a table's rows, with each entry under the heading of its column.
func (e element) records() []map[string]element {
	heads := e.all("thead tr")
	columns := heads[len(heads)-1].all("th")
	var records []map[string]element
	for _, row := range e.all("tbody tr") {
		record := map[string]element{}
		for i, entry := range append(row.all("th"), row.all("td")...) {
			record[columns[i].text()] = entry
		}
		records = append(records, record)
	}
	return records
}

// checkAnswers compares a fishery's table of answers with the API's, and returns its rows.
func checkAnswers(t *testing.T, table element, answers []*pb.Answer) []map[string]element {
	t.Helper()
	rows := table.records()
	if len(rows) != len(answers) {
		t.Fatalf("the table has %d rows for %d answers", len(rows), len(answers))
	}
	for i, a := range answers {
		cell, state := a.GetBest(), "settled"
		if cell == nil {
			cell, state = a.GetNearest(), "nothing is safe"
		}
		row, p, m := rows[i], cell.GetParameters(), cell.GetMetrics()
		if row["Ftarget"].number(t) != p["Ftarget"] || row["Btrigger (t)"].number(t) != p["Btrigger"] || math.Abs(row["catch (t)"].number(t)-m["catch"]) > 0.5 ||
			math.Abs(row["risk"].number(t)-m["risk"]) > 1e-4 || math.Abs(row["iav"].number(t)-m["iav"]) > 1e-3 ||
			row["Chance of a better cell"].FirstChild.Data != number.Chance(a.GetChanceOfBetter()) || row["State"].text() != state {
			t.Errorf("row %d is %q, but the answer is %v", i, table.all("tbody tr")[i].text(), a)
		}
	}
	return rows
}

func TestEachVariantHasItsAnswerAndAMapOnOneScale(t *testing.T) {
	t.Parallel()
	client, study := play(t, "variants")
	section := page(t, client, study).first(t, "#variants")
	rows := checkAnswers(t, section.first(t, "table"), result(t, client, study).GetAnswers())
	panels := section.all(".panels svg")
	if len(panels) != 3 || len(section.all(".scale")) != 1 {
		t.Fatalf("there are %d maps and %d scales, want 3 and 1", len(panels), len(section.all(".scale")))
	}
	for i, label := range []string{"A", "off", "1.0"} {
		if got := rows[i]["rule"].text(); got != label {
			t.Errorf("row %d is for the rule %q, want %q", i, got, label)
		}
		panels[i].says(t, "rule "+label)
	}
	section.first(t, "tbody .best").says(t, "off")
	rows[2]["risk"].says(t, "×")
}

func TestWithoutForEachTheVariantsShowTheBestThatWasTried(t *testing.T) {
	t.Parallel()
	client, study := play(t, "labels")
	listed, err := client.ListObservations(t.Context(), &pb.ListObservationsRequest{Study: study})
	if err != nil {
		t.Fatal(err)
	}
	best, tried := map[string]float64{}, map[string]float64{}
	for _, o := range listed.GetObservations() {
		rule := o.GetLabels()["rule"]
		if tried[rule]++; o.GetMetrics()["risk"] <= 0.05 {
			best[rule] = max(best[rule], o.GetMetrics()["catch"])
		}
	}
	rows := page(t, client, study).first(t, "#variants table").records()
	if len(rows) != 3 || len(best) != 2 {
		t.Fatalf("there are %d rows, and the safe variants are %v", len(rows), best)
	}
	for i, rule := range slices.SortedFunc(maps.Keys(tried), func(a, b string) int { return cmp.Compare(best[b], best[a]) }) {
		row := rows[i]
		if catch, safe := best[rule]; row["rule"].text() != rule || row["Cells tried"].number(t) != tried[rule] ||
			safe && math.Abs(row["catch (t)"].number(t)-catch) > 0.5 || safe == (row["Behind the best"].text() == "none safe") {
			t.Errorf("row %d is for %s with catch %s, want %s with %v", i, row["rule"].text(), row["catch (t)"].text(), rule, catch)
		}
	}
}

func TestTheRobustnessTableHasEachVariantsBest(t *testing.T) {
	t.Parallel()
	exhibit, client := gallery.Named(t, "every-question"), serve(t)
	exhibit.Rounds = 30
	study := exhibit.Play(t, client)
	rows, others := page(t, client, study).all("#models tbody tr"), 0
	for _, a := range result(t, client, study).GetAnswers() {
		if a.GetLimit() != 0.05 || a.GetBest() == nil {
			continue
		}
		i := slices.IndexFunc(rows, func(row element) bool {
			return row.first(t, "th").text() == a.GetLabels()["rule"] && strings.Contains(row.text(), "best")
		})
		if i < 0 || i > 1 || math.Abs(rows[i].all("td")[2].number(t)-a.GetBest().GetMetrics()["catch"]) > 0.5 {
			t.Errorf("neither of the first two rows has %v", a.GetBest())
		}
		others += min(i, 1)
	}
	if others == 0 {
		t.Error("only the best of all is shown")
	}
}

func TestTheFrontierHasEachConfirmedAnswer(t *testing.T) {
	t.Parallel()
	client, study := play(t, "trade-off")
	section, answers := page(t, client, study).first(t, "#frontier"), result(t, client, study).GetAnswers()
	for i, row := range checkAnswers(t, section.first(t, "table"), answers) {
		if row["iav at most"].number(t) != answers[i].GetLimit() || strings.HasPrefix(row["iav"].text(), "×") != (i == 0) {
			t.Errorf("under %v the row has the limit %s and the value %s", answers[i].GetLimit(), row["iav at most"].text(), row["iav"].text())
		}
	}
	section.first(t, ".key").says(t, "predicted best", "a confirmed answer", "iav at most 0.125")
}

func TestTheRobustnessTableAgreesWithTheAPI(t *testing.T) {
	t.Parallel()
	client, study := play(t, "models")
	p, r := page(t, client, study), result(t, client, study)
	rows, kinds := p.all("#models tbody tr"), map[string]bool{}
	if len(rows) != len(r.GetLeaders()) {
		t.Fatalf("the table has %d rows for %d leaders", len(rows), len(r.GetLeaders()))
	}
	for i, rule := range r.GetLeaders() {
		// After Btrigger and the mean, each model has its catch and its risk.
		entries := rows[i].all("td")[2:]
		for j, under := range rule.GetModels() {
			catch, risk, run := entries[2*j], entries[2*j+1], under.GetObservationCount() > 0
			got, want := fmt.Sprint(risk.is("simulated"), risk.is("predicted"), strings.HasPrefix(risk.text(), "×")), fmt.Sprint(run, !run, !under.GetSafe())
			if kinds[want] = true; got != want || run && math.Abs(catch.number(t)-under.GetMetrics()["catch"]) > 0.5 {
				t.Errorf("the row is %q, but under model %d the API has %v", rows[i].text(), j, under)
			}
		}
	}
	if len(kinds) < 3 {
		t.Errorf("the table has too few kinds of entry to test: %v", kinds)
	}
	p.first(t, "#answer").says(t, "each of the 3 models", "the least room is poor")
	p.first(t, "#models figure .key").says(t, "baseline", "poor", "deadly")
}

func TestShortRunsAreToldFromFullOnes(t *testing.T) {
	t.Parallel()
	client, study := play(t, "short-runs")
	p, r := page(t, client, study), result(t, client, study)
	if short := len(p.all("#simulations .short")); short == 0 || short != int(r.GetShortCount()) {
		t.Errorf("%d runs are listed as short, want %d", short, r.GetShortCount())
	}
	if full := len(p.first(t, "#grid table").all(".simulated")); full != int(r.GetObservationCount()-r.GetShortCount()) {
		t.Errorf("the grid has %d simulated cells, but the result is: %v", full, r)
	}
	tenths := func(v float64) string { return fmt.Sprint(math.Round(10*v) / 10) }
	p.first(t, "#answer").says(t, "as much as "+tenths(r.GetCost())+" full runs", "of the whole grid's 231", "as long as "+tenths(r.GetElapsed())+" full runs")
}

func TestAxesFollowScalesIntegersAndConditions(t *testing.T) {
	t.Parallel()
	client, study := play(t, "scales")
	p := page(t, client, study)
	ticks := func(title string) []string {
		panels := p.all("#slices .panels svg")
		var texts []string
		for _, text := range panels[slices.IndexFunc(panels, func(e element) bool { return strings.Contains(e.text(), title) })].all("text") {
			texts = append(texts, text.text())
		}
		return texts
	}
	if gain := ticks("against gain"); !slices.Contains(gain, "0.01") || !slices.Contains(gain, "100") || !slices.Contains(gain, "gain, on a log scale") {
		t.Errorf("the slice along gain says %q", gain)
	}
	if interval := ticks("against interval"); !slices.Contains(interval, "2") || slices.Contains(interval, "1.5") {
		t.Errorf("the slice along interval says %q", interval)
	}
	p.first(t, "#maps").says(t, "breaks a condition", "interval + 3 * floor <= 5")
}

func TestLabelsStayText(t *testing.T) {
	t.Parallel()
	client, study := play(t, "only-labels")
	var labels []string
	for _, row := range page(t, client, study).first(t, "#variants table").records() {
		labels = append(labels, row["rule"].text())
	}
	if want := []string{"on", gallery.HostileLabel, "1e3"}; !slices.Equal(labels, want) {
		t.Errorf("the variants are %q, want %q", labels, want)
	}
}

func TestTheResultsWarningsStandUnderTheAnswer(t *testing.T) {
	t.Parallel()
	client, study := play(t, "constant")
	warnings, shown := result(t, client, study).GetWarnings(), page(t, client, study).all("#answer .warnings li")
	if len(warnings) == 0 || len(shown) != len(warnings) {
		t.Fatalf("%d of %d warnings are shown", len(shown), len(warnings))
	}
	for i, w := range warnings {
		shown[i].says(t, w.GetMessage())
	}
}
