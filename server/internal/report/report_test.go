package report_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"regexp"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
)

// slips are what no reader should meet: a program's innards, or a claim of certainty.
var slips = regexp.MustCompile(`.{0,60}(NaN|Inf\b|%!|<nil>|unspecified|is 0%|is 100%).{0,60}`)

// serve is for tests with a single reader, which a short run such as the race detector's leaves out.
func serve(t *testing.T) pb.StudyServiceClient {
	t.Helper()
	if testing.Short() {
		t.Skip("reports are slow to make")
	}
	_, client := gallery.Serve(t, server.Options{})
	return client
}

func play(t *testing.T, exhibit string) (pb.StudyServiceClient, string) {
	t.Helper()
	client := serve(t)
	return client, gallery.Named(t, exhibit).Play(t, client)
}

func TestEveryShapeOfStudy(t *testing.T) {
	const everything = "answer runners-up grid maps slices rounds trade-off checks simulations settings"
	without := func(id string) string { return strings.Replace(everything, " "+id, "", 1) }
	with := func(ids string) string { return strings.Replace(everything, " ", " "+ids+" ", 1) }
	expected := map[string]struct {
		sections string
		phrases  []string
	}{
		"finished":             {everything, []string{"Finished", "The best safe cell is Ftarget = ", "out of a grid of 231 cells", "a narrow peak could be missed"}},
		"searching":            {everything, []string{"Not finished", "so far", "3 simulations are under way"}},
		"empty":                {"answer settings", []string{"There is no answer yet", "2 simulations are under way"}},
		"one-observation":      {"answer runners-up grid checks simulations settings", []string{"after only 1 simulation", "too early to say"}},
		"budget-spent":         {everything, []string{"Stopped early", "so far", "budget ran out"}},
		"nothing-safe":         {everything, []string{"No safe cell has been found;", "where it must be at most 0.00001"}},
		"several-constraints":  {everything, []string{" and ssb "}},
		"scattered":            {without("slices"), nil},
		"one-parameter":        {without("maps"), []string{"out of a grid of 201 cells"}},
		"million-cells":        {everything, []string{"1,002,001 cells"}},
		"one-cell":             {"answer runners-up checks simulations settings", []string{"the whole grid of 1 cell has been simulated"}},
		"minimizing":           {without("trade-off"), []string{"The best cell is a = 0.6 and b = 0.6, with cost −300.0", "a better cell remains"}},
		"noisy":                {everything, []string{"catch about ", "(95% interval ", "Its chance of being safe is ", "too large to tell the best from"}},
		"failures":             {everything, []string{"The simulator failed at "}},
		"all-failed":           {"answer simulations settings", []string{"every simulation has failed"}},
		"constant":             {everything, []string{"1,000,000,000,000 t", "exactly the same catch", "the most room to its limits"}},
		"target":               {"answer tuning simulations settings", []string{"The tuned cell is a = 0.42", "A target for risk counts as met within 0.00015."}},
		"tuning":               {"answer tuning simulations settings", []string{"4 of 6 tunings have an answer", "raise the max of Ftarget", "the mean over the models"}},
		"tuning-futures":       {"answer tuning statistics futures simulations settings", []string{"No cell meets the target. The nearest is Ftarget = ", "On the other side"}},
		"own-parameters":       {strings.Replace(with("variants"), " maps", "", 1), []string{"The best safe cell", "is rule = off and Ftarget = "}},
		"tiny":                 {everything, []string{"e-153 t"}},
		"variants":             {with("variants"), []string{"The best safe cell is rule = off, ", "each variant, 3 in all", "The next best variant is rule = A, with catch ", "For 1, nothing is safe"}},
		"labels":               {with("variants"), nil},
		"only-labels":          {with("variants"), nil},
		"models":               {with("models"), []string{"the mean over the models"}},
		"models-nothing-safe":  {with("models"), []string{"No rule has been found that is safe under every model", "What stands in the way is the model", "poor"}},
		"models-on-average":    {strings.Replace(with("models"), " maps", "", 1), []string{"weighted means"}},
		"many-models":          {with("variants models"), []string{"the least room is recruitment of period 7"}},
		"trade-off":            {with("frontier"), []string{"each limit on iav, 4 in all"}},
		"futures":              {with("statistics futures"), []string{"These values come from 200 futures", "after runs of "}},
		"futures-begun":        {strings.Replace(with("statistics futures"), " runners-up", "", 1), []string{"There is no answer yet"}},
		"futures-compared":     {with("variants models statistics futures"), nil},
		"variant-never-worked": {with("variants"), []string{"Not known", "so far", "For 1, it is not known: no run of rule = off has worked.", "did not converge"}},
		"model-never-worked":   {strings.NewReplacer(" runners-up", "", " trade-off", "").Replace(with("models")), []string{"The answer is not known", "no run of model = poor has worked", "did not converge"}},
		"only-short-runs":      {without("runners-up"), []string{"There is no answer yet: no cell has had a full run"}},
		"every-question":       {strings.Replace(with("variants models frontier"), " trade-off", "", 1), []string{"each variant and each limit on risk, 6 in all"}},
	}
	for _, exhibit := range gallery.Exhibits() {
		t.Run(exhibit.Name, func(t *testing.T) {
			t.Parallel()
			client, study := play(t, exhibit.Name)
			if size := len(source(t, client, study)); size > 5_000_000 {
				t.Errorf("the page has %d bytes", size)
			}
			p := page(t, client, study)
			want, listed := expected[exhibit.Name]
			if !listed {
				want.sections = everything
			}
			var sections []string
			for _, s := range p.all("section") {
				sections = append(sections, s.attribute("id"))
			}
			if got := strings.Join(sections, " "); got != want.sections {
				t.Errorf("the sections are %q, want %q", got, want.sections)
			}
			p.first(t, "#answer").says(t, want.phrases...)
			p.first(t, "#settings").says(t, "Seed of the search0", "Leadline "+server.Version)
			if slip := slips.FindString(p.first(t, "main").text()); slip != "" {
				t.Errorf("the page says %q", slip)
			}
			checkInert(t, p)
			svgs := files(t, client, study, pb.ReportFormat_REPORT_FORMAT_SVG)
			if figures := len(p.all("figure")); len(svgs) != figures {
				t.Errorf("there are %d SVG files for %d figures", len(svgs), figures)
			}
			for _, file := range svgs {
				checkSVG(t, file)
			}
		})
	}
}

// checkInert fails if the page could run anything or load anything, or has a picture without words.
func checkInert(t *testing.T, p element) {
	t.Helper()
	for _, e := range p.all("*") {
		if e.Data == "script" || e.Data == "img" || e.Data == "b" {
			t.Errorf("the page has a %s element", e.Data)
		}
		for _, a := range e.Attr {
			outside := (a.Key == "href" || a.Key == "src") && !strings.HasPrefix(a.Val, "#") && !strings.HasPrefix(a.Val, "data:")
			if outside || a.Key == "style" || strings.HasPrefix(a.Key, "on") || a.Key == "d" && strings.Contains(a.Val, "NaN") {
				t.Errorf("a %s element has %s=%.100q", e.Data, a.Key, a.Val)
			}
		}
	}
	for _, panel := range p.all(".panels svg") {
		if panel.attribute("aria-label") == "" {
			t.Error("a panel has no alternative text")
		}
	}
}

func checkSVG(t *testing.T, file *pb.ReportFile) {
	t.Helper()
	if !regexp.MustCompile(`^figure-\d\d-[a-z-]+\.svg$`).MatchString(file.GetName()) {
		t.Errorf("a file is named %q", file.GetName())
	}
	decoder := xml.NewDecoder(bytes.NewReader(file.GetContent()))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			t.Fatalf("%s: %v", file.GetName(), err)
		}
		if start, ok := token.(xml.StartElement); ok && !strings.Contains(" svg g path text ", " "+start.Name.Local+" ") {
			t.Errorf("%s has a %s element", file.GetName(), start.Name.Local)
		}
	}
}

func TestPNGFilesAreFitForPrint(t *testing.T) {
	t.Parallel()
	client, study := play(t, "hostile")
	pngs := files(t, client, study, pb.ReportFormat_REPORT_FORMAT_PNG)
	if figures := len(page(t, client, study).all("figure")); figures == 0 || len(pngs) != figures {
		t.Fatalf("there are %d PNG files for %d figures", len(pngs), figures)
	}
	for _, file := range pngs {
		if config, err := png.DecodeConfig(bytes.NewReader(file.GetContent())); err != nil || config.Width < 1200 || !strings.HasSuffix(file.GetName(), ".png") {
			t.Errorf("%s is %d pixels wide (error: %v)", file.GetName(), config.Width, err)
		}
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	client, study := play(t, "empty")
	for _, c := range []struct {
		request *pb.GetReportRequest
		code    codes.Code
		words   string
	}{
		{&pb.GetReportRequest{Study: "absent"}, codes.NotFound, "absent"},
		{&pb.GetReportRequest{}, codes.InvalidArgument, "study"},
		{&pb.GetReportRequest{Study: study, Format: 9}, codes.InvalidArgument, "format is 9"},
	} {
		if _, err := client.GetReport(t.Context(), c.request); status.Code(err) != c.code || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%v: got %v, want %v about %q", c.request, err, c.code, c.words)
		}
	}
}

// A report that borrows from earlier ones, while others read too, must equal one made afresh.
func TestFollowingAStudyChangesNothing(t *testing.T) {
	t.Parallel()
	exhibit := gallery.Named(t, "finished")
	exhibit.Rounds = 1
	_, followed := gallery.Serve(t, server.Options{})
	_, fresh := gallery.Serve(t, server.Options{})
	study := exhibit.Play(t, followed)
	exhibit.Play(t, fresh)

	steps := []func(pb.StudyServiceClient){
		func(client pb.StudyServiceClient) { exhibit.Round(t, client, study) },
		func(client pb.StudyServiceClient) { withdrawFirst(t, client, study) },
		func(client pb.StudyServiceClient) { exhibit.Round(t, client, study) },
	}
	for _, step := range steps {
		var readers sync.WaitGroup
		for range 3 {
			readers.Go(func() {
				if _, err := followed.GetReport(t.Context(), &pb.GetReportRequest{Study: study}); err != nil {
					t.Error(err)
				}
			})
		}
		readers.Wait()
		step(followed)
		step(fresh)
	}
	timeless := func(client pb.StudyServiceClient) string {
		_, text, _ := strings.Cut(string(source(t, client, study)), "</time>")
		return text
	}
	if want := timeless(fresh); want == "" || timeless(followed) != want {
		t.Error("the two reports differ")
	}
}

func withdrawFirst(t *testing.T, client pb.StudyServiceClient, study string) {
	t.Helper()
	listed, err := client.ListObservations(t.Context(), &pb.ListObservationsRequest{Study: study})
	if err == nil {
		_, err = client.WithdrawObservations(t.Context(), &pb.WithdrawObservationsRequest{Study: study, ObservationIds: []string{listed.GetObservations()[0].GetId()}})
	}
	if err != nil {
		t.Fatal(err)
	}
}

func BenchmarkFirstReport(b *testing.B) {
	for _, name := range []string{"finished", "five-parameters", "million-cells"} {
		b.Run(name, func(b *testing.B) {
			exhibit := gallery.Named(b, name)
			exhibit.Rounds, exhibit.Settings = 6, strings.ReplaceAll(exhibit.Settings, "PRESET_CLASSIC", "PRESET_AUTO")
			for b.Loop() {
				b.StopTimer()
				_, client := gallery.Serve(b, server.Options{})
				study := exhibit.Play(b, client)
				b.StartTimer()
				reply, err := client.GetReport(b.Context(), &pb.GetReportRequest{Study: study})
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(len(reply.GetFiles()[0].GetContent()))/1000, "kB")
			}
		})
	}
}
