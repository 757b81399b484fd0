package report_test

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
)

func (e element) number(t *testing.T) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(strings.NewReplacer(",", "", "×\u00a0", "", "−", "-").Replace(e.FirstChild.Data), 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// eachGridEntry visits the first grid table of a fishery.
func eachGridEntry(t *testing.T, p element, visit func(ftarget, btrigger float64, entry element)) {
	t.Helper()
	table := p.first(t, "#grid table")
	across := table.all("thead tr")[1].all("th")[1:]
	for _, row := range table.all("tbody tr") {
		for j, entry := range row.all("td") {
			visit(row.first(t, "th").number(t), across[j].number(t), entry)
		}
	}
}

func result(t *testing.T, client pb.StudyServiceClient, study string) *pb.Result {
	t.Helper()
	reply, err := client.GetResult(t.Context(), &pb.GetResultRequest{Study: study})
	if err != nil {
		t.Fatal(err)
	}
	return reply.GetResult()
}

func TestTheGridTableAgreesWithTheAPI(t *testing.T) {
	t.Parallel()
	client, study := play(t, "searching")
	reply, err := client.Predict(t.Context(), &pb.PredictRequest{Study: study})
	if err != nil {
		t.Fatal(err)
	}
	best, visited := result(t, client, study).GetBest().GetParameters(), 0
	eachGridEntry(t, page(t, client, study), func(ftarget, btrigger float64, entry element) {
		want := reply.GetPredictions()[visited]
		visited++
		got := fmt.Sprint(ftarget, btrigger, entry.is("simulated"), entry.is("predicted"), entry.is("plausible"), strings.HasPrefix(entry.text(), "×"), entry.is("boxed"))
		if expected := fmt.Sprint(want.GetParameters()["Ftarget"], want.GetParameters()["Btrigger"], want.GetSimulated(), !want.GetSimulated(), want.GetPlausible(),
			want.GetEstimates()["risk"].GetMedian() > 0.05, ftarget == best["Ftarget"] && btrigger == best["Btrigger"]); got != expected {
			t.Errorf("cell, simulated, predicted, plausible, unsafe, best: got %s, want %s", got, expected)
		}
		// The last digit is in the place of the first of the standard deviation.
		catch := want.GetEstimates()["catch"]
		step := max(math.Pow(10, math.Floor(math.Log10(min((catch.GetUpper()-catch.GetLower())/4, catch.GetMedian())))), 1)
		if expected := math.Round(catch.GetMedian()/step) * step; entry.number(t) != expected {
			t.Errorf("at %v, %v the table has %s, want %v for %v", ftarget, btrigger, entry.text(), expected, catch)
		}
	})
	if visited != 231 {
		t.Errorf("the table has %d entries, want 231", visited)
	}
}

func TestARaggedTableIsBlankWhereThereIsNoCell(t *testing.T) {
	t.Parallel()
	client, study := play(t, "ragged")
	filled := 0
	eachGridEntry(t, page(t, client, study), func(ftarget, btrigger float64, entry element) {
		exists := gallery.HasRaggedCell(int(math.Round((ftarget-0.1)/0.02)), int(btrigger-110_000)/10_000)
		if exists != (entry.text() != "") {
			t.Errorf("at %v, %v the table has %q", ftarget, btrigger, entry.text())
		}
		if exists {
			filled++
		}
	})
	if cells := int(result(t, client, study).GetCellCount()); filled != cells {
		t.Errorf("the table shows %d of %d cells", filled, cells)
	}
}

func TestEachRoundIsAsTheSearchSawIt(t *testing.T) {
	t.Parallel()
	client := serve(t)
	exhibit := gallery.Named(t, "finished")
	exhibit.Rounds = 0
	study := exhibit.Play(t, client)
	var seen []*pb.Result
	for len(seen) < 4 && exhibit.Round(t, client, study) {
		seen = append(seen, result(t, client, study))
	}
	rows := page(t, client, study).all("#rounds tbody tr")
	if len(rows) != len(seen) || len(seen) < 2 {
		t.Fatalf("the table has %d rows for %d rounds", len(rows), len(seen))
	}
	for i, r := range seen {
		entries, plausible := rows[i].all("td"), "none"
		if r.GetPlausibleCount() > 0 {
			plausible = fmt.Sprint(r.GetPlausibleCount())
		}
		if entries[0].number(t) != float64(r.GetObservationCount()) || math.Abs(entries[1].number(t)-r.GetBest().GetMetrics()["catch"]) > 0.5 ||
			entries[2].text() != plausible || entries[3].FirstChild.Data != number.Chance(r.GetChanceOfBetter()) {
			t.Errorf("the row is %q, but the result was: %s", rows[i].text(), r.GetSummary())
		}
	}
}

func TestRoundingHidesNoDifferenceThatMatters(t *testing.T) {
	t.Parallel()
	client := serve(t)
	exhibit := gallery.Named(t, "finished")
	exhibit.Rounds = 0
	study := exhibit.Play(t, client)
	request := &pb.ReportObservationsRequest{Study: study}
	for _, run := range [][3]float64{{0.3, 50000.004, 0.05}, {0.32, 50000.001, 0.049}, {0.34, 51000, 0.0500004}, {0.2, 40000, 0.01}} {
		request.Observations = append(request.Observations, &pb.Observation{
			Parameters: gallery.Values{"Ftarget": run[0], "Btrigger": 150000}, Metrics: gallery.Values{"catch": run[1], "risk": run[2]},
		})
	}
	if _, err := client.ReportObservations(t.Context(), request); err != nil {
		t.Fatal(err)
	}
	p := page(t, client, study)
	p.first(t, ".sentence").says(t, "Ftarget = 0.3 and Btrigger = 150,000 t, with catch 50,000.004 t and risk 0.050; after 4 simulations")
	p.all("#runners-up tbody tr")[1].says(t, "50,000.001", "under 0.01%")
	p.first(t, "#simulations").says(t, "× 0.0500004")
	p.first(t, "#rounds tbody").says(t, "Earlier runs")
}

func TestTheTradeOffAgreesWithTheAPI(t *testing.T) {
	t.Parallel()
	client, study := play(t, "finished")
	reply, err := client.GetTradeOffs(t.Context(), &pb.GetTradeOffsRequest{Study: study})
	if err != nil {
		t.Fatal(err)
	}
	rows := page(t, client, study).all("#trade-off tbody tr")
	if len(rows) != len(reply.GetTradeOffs()) {
		t.Fatalf("the table has %d rows for %d limits", len(rows), len(reply.GetTradeOffs()))
	}
	for i, off := range reply.GetTradeOffs() {
		entries := rows[i].all("td")
		if off.GetBest() != nil && math.Abs(entries[2].number(t)-off.GetBest().GetMetrics()["catch"]) > 0.5 ||
			strings.HasPrefix(entries[6].text(), "Yes") != (off.GetPlausibleCount() > 0) || rows[i].is("best") != (off.GetLimit() == 0.05) {
			t.Errorf("the row is %q, but the API says %v", rows[i].text(), off)
		}
	}
}
