package report_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// inR works out every number of the figures from a long table, and prints them by name.
const inR = `
d <- read.csv(file("stdin"))
p <- c(0.05, 0.25, 0.5, 0.75, 0.95)
say <- function(name, x) cat(name, sprintf("%.17g", x), "\n")
q <- function(x, at = p) quantile(x, at, na.rm = TRUE)
for (i in unique(d$case)) with(d[d$case == i, ], {
  for (name in c("ssb", "catch", "f")) {
    say(paste0("fan/", name, "/", i), sapply(split(get(name), year), q))
    say(paste0("single/", name, "/", i), get(name)[iter <= 3])
  }
  say(paste0("event/ssb[2029:2038]<107000/", i), tapply(ssb < 107000, year, mean))
  say(paste0("event/ssb>bmsy&&f<0.3/", i), tapply(ssb > bmsy & f < 0.3, year, mean))
  say(paste0("threshold/ssb>bmsy/", i), tapply(bmsy, year, q, 0.5))
  say(paste0("box/catch[2029:2038]/", i), q(catch[year >= 2029]))
  say(paste0("box/ssb[2029:2038]/", i), q(ssb[year >= 2029]))
  say(paste0("box/change(catch)[2029:2038]/", i), q(abs(catch / c(NA, head(catch, -1)) - 1)[year >= 2029]))
  say(paste0("kobe/", i), rbind(tapply(ssb / bmsy, year, q, 0.5), tapply(f / 0.3, year, q, 0.5)))
  say(paste0("green/", i), round(100 * mean((ssb > bmsy & f < 0.3)[year == 2038])))
})`

// longTable returns the stored series of each answer under each model, in the order of the report's panels.
func longTable(t *testing.T, client pb.StudyServiceClient, study string) io.Reader {
	t.Helper()
	r := result(t, client, study)
	cells := r.GetBest().GetModels()
	for _, a := range r.GetAnswers() {
		if a.GetLabels()["rule"] != r.GetBest().GetLabels()["rule"] {
			cells = append(cells, a.GetBest().GetModels()...)
		}
	}
	var blocks []*pb.Observation
	for request := (&pb.ListObservationsRequest{Study: study}); ; {
		reply, err := client.ListObservations(t.Context(), request)
		must(t, err)
		if blocks, request.PageToken = append(blocks, reply.GetObservations()...), reply.GetNextPageToken(); request.GetPageToken() == "" {
			break
		}
	}
	slices.SortStableFunc(blocks, func(a, b *pb.Observation) int { return cmp.Compare(a.GetFirstIteration(), b.GetFirstIteration()) })
	rows := [][]string{{"case", "iter", "year", "ssb", "catch", "f", "bmsy"}}
	for i, cell := range cells {
		for _, o := range blocks {
			if !maps.Equal(o.GetLabels(), cell.GetLabels()) || !maps.Equal(o.GetParameters(), cell.GetParameters()) || o.GetFirstIteration() > cell.GetIterations() {
				continue
			}
			for k := range int(o.GetIterations()) * gallery.Years {
				row := []any{i, int(o.GetFirstIteration()) + k/gallery.Years, gallery.FirstYear + k%gallery.Years}
				for _, name := range rows[0][3:] {
					values := o.GetSeries()[slices.IndexFunc(o.GetSeries(), func(s *pb.Series) bool { return s.GetName() == name })].GetValues()
					row = append(row, values[k*len(values)/(int(o.GetIterations())*gallery.Years)])
				}
				rows = append(rows, strings.Fields(fmt.Sprintln(row...)))
			}
		}
	}
	var table bytes.Buffer
	must(t, csv.NewWriter(&table).WriteAll(rows))
	return &table
}

// drawnNumbers returns what the figures of futures are given to draw, under the names of inR.
func drawnNumbers(document *doc.Document) map[string][]float64 {
	drawn := map[string][]float64{}
	heights := func(lines ...[]chart.XY) []float64 {
		return seq.Each(slices.Concat(lines...), func(at chart.XY) float64 { return at.Y })
	}
	for _, f := range document.Figures() {
		for i, panel := range f.Drawing.(chart.Figure).Panels {
			add := func(name string, values ...float64) {
				name = strings.ReplaceAll(fmt.Sprint(name, "/", i), " ", "")
				drawn[name] = append(drawn[name], values...)
			}
			switch layers := panel.Layers; f.Slug {
			case "series":
				for year, median := range heights(layers[3].(chart.Lines).Runs...) {
					wide, narrow := layers[0].(chart.Band).Intervals[year], layers[1].(chart.Band).Intervals[year]
					add("fan/"+panel.Y.Label, wide.Lower, narrow.Lower, median, narrow.Upper, wide.Upper)
				}
				add("single/"+panel.Y.Label, heights(layers[2].(chart.Lines).Runs...)...)
				for _, layer := range layers[4:] {
					add("threshold/"+strings.TrimPrefix(layer.(chart.Lines).Label, "the threshold of"), heights(layer.(chart.Lines).Runs...)...)
				}
			case "probabilities":
				add("event/"+strings.TrimPrefix(f.Title, "The yearly probability of"), heights(layers[len(layers)-3].(chart.Lines).Runs...)...)
			case "spread":
				for row, box := range layers[0].(chart.Boxes).Boxes {
					drawn[fmt.Sprint("box/", panel.Title, "/", row)] = box.Values[:]
				}
			case "kobe":
				for _, at := range layers[2].(chart.Lines).Runs[0] {
					add("kobe", at.X, at.Y)
				}
				green, _ := strconv.ParseFloat(strings.TrimSuffix(layers[5].(chart.Corners)[3], "%"), 64)
				add("green", green)
			}
		}
	}
	return drawn
}

func TestTheFiguresOfFuturesAgreeWithR(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("Rscript"); err != nil && os.Getenv("CI") != "true" || testing.Short() {
		t.Skip("R is not installed, or the run is short")
	}
	var drawn map[string][]float64
	client, study := withSource(t, gallery.Named(t, "futures-compared"), func(ctx context.Context, source *subject.Source) error {
		document, err := section.Write(ctx, source)
		if err == nil {
			drawn = drawnNumbers(document)
		}
		return err
	})
	script := filepath.Join(t.TempDir(), "figures.R")
	must(t, os.WriteFile(script, []byte(inR), 0o644))
	r := exec.CommandContext(t.Context(), "Rscript", script)
	r.Stdin, r.Stderr = longTable(t, client, study), os.Stderr
	printed, err := r.Output()
	must(t, err)
	if lines := bytes.Count(printed, []byte("\n")); lines != 6*14 {
		t.Errorf("R gave %d lists of numbers, want 14 for each of 2 rules under 3 models", lines)
	}
	for line := range strings.Lines(string(printed)) {
		fields := strings.Fields(line)
		if !slices.EqualFunc(drawn[fields[0]], fields[1:], func(got float64, text string) bool {
			want, _ := strconv.ParseFloat(text, 64)
			return math.Abs(got-want) <= 1e-12*math.Abs(want)
		}) {
			t.Errorf("the figure has %v, but R has %s", drawn[fields[0]], line)
		}
	}
}

func TestMonteCarloErrorStandsBesideEveryAnswer(t *testing.T) {
	t.Parallel()
	client, study := play(t, "futures-compared")
	p, r := page(t, client, study), result(t, client, study)
	near := func(what, text string, want float64) {
		t.Helper()
		if got, err := strconv.ParseFloat(strings.ReplaceAll(text, ",", ""), 64); err != nil || math.Abs(got-want) > 0.01*want {
			t.Errorf("%s is %q, want %v", what, text, want)
		}
	}
	for i, row := range p.first(t, "#variants table").records() {
		best, small := r.GetAnswers()[i].GetBest(), strings.Fields(row["catch (t)"].first(t, "small").text())
		near("the lower end", small[0], best.GetIntervals()["catch"].GetLower())
		near("the upper end", small[2], best.GetIntervals()["catch"].GetUpper())
		near("the fresh catch", small[4], best.GetFreshMetrics()["catch"])
		row["Confidence"].says(t, number.Chance(best.GetConfidence()))
	}
	rows := p.first(t, "#statistics table").records()
	if len(rows) != 2*5 {
		t.Fatalf("there are %d rows, want each rule, its fresh futures and its 3 models", len(rows))
	}
	rows[0]["Rule"].says(t, "rule "+r.GetBest().GetLabels()["rule"]+" (the best)")
	near("iav", rows[0]["iav"].FirstChild.Data, r.GetBest().GetMetrics()["iav"])
	near("green on fresh futures", rows[1]["green"].FirstChild.Data, r.GetBest().GetFreshMetrics()["green"])
	near("green under the last model", rows[4]["green"].FirstChild.Data, r.GetBest().GetModels()[2].GetMetrics()["green"])
	p.first(t, "#answer").says(t, "from 100 futures", "Monte Carlo intervals are catch ", "over endless futures is "+number.Chance(r.GetBest().GetConfidence()), "On 100 fresh futures")
	p.first(t, "#futures").says(t, "the threshold of ssb[2029:2038] < 107000", "the limit on risk")
}

func TestAKobePlotNeedsItsSeries(t *testing.T) {
	t.Parallel()
	client, exhibit := serve(t), gallery.Named(t, "futures-begun")
	exhibit.Settings = strings.Replace(exhibit.Settings, `"ssb / bmsy"`, `"SSB / bmsy"`, 1)
	study := exhibit.Play(t, client)
	page(t, client, study).first(t, "#futures").says(t, "no series “SSB”. They have ssb, catch, f and bmsy.")
	stored, err := client.GetStudy(t.Context(), &pb.GetStudyRequest{Study: study})
	must(t, err)
	for _, text := range []string{"", "f /", "/ 2", "f / 0", "f / -1", "f / NaN", "f / a / b", "2 * f"} {
		stored.Study.Name, stored.Study.Kobe.Fishing = "wrong", text
		if _, err := client.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: stored.GetStudy()}); err == nil || !strings.Contains(err.Error(), "kobe.fishing") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
