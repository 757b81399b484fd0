package report_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
)

var studies = flag.Int("studies", 40, "how many random studies to report on")

func pick[T any](random *rand.Rand, options ...T) T { return options[random.IntN(len(options))] }

// randomStudy is small, but has awkward scales, limits and shapes.
func randomStudy(random *rand.Rand, name string) (study *pb.Study, cells []gallery.Values) {
	study = &pb.Study{
		Name:      name,
		Objective: &pb.Objective{Metric: "y", Goal: pick(random, pb.Goal_GOAL_MAXIMIZE, pb.Goal_GOAL_MINIMIZE)},
		Strategy:  &pb.Strategy{Preset: pick(random, pb.Preset_PRESET_CLASSIC, pb.Preset_PRESET_AUTO), Acquisition: pb.Acquisition_ACQUISITION_EI},
	}
	cells = make([]gallery.Values, 1+random.IntN(14))
	for i := range cells {
		cells[i] = gallery.Values{}
	}
	for d := range 1 + random.IntN(3) {
		p := &pb.Parameter{Name: fmt.Sprint("x", d)}
		start, step := pick(random, 0, -3, 2020), pick(random, 1, 0.1, 1.0/3, 1e-7, 1e9)
		for level := range pick(random, 1, 2, 3, 6) {
			p.Values = append(p.Values, float64(start)+step*float64(level))
		}
		for _, cell := range cells {
			cell[p.GetName()] = pick(random, p.GetValues()...)
		}
		study.Parameters = append(study.Parameters, p)
	}
	if random.IntN(3) == 0 {
		listed := map[string]bool{}
		for _, cell := range cells {
			if !listed[fmt.Sprint(cell)] {
				listed[fmt.Sprint(cell)], study.Points = true, append(study.Points, &pb.Point{Parameters: cell})
			}
		}
		for _, p := range study.GetParameters() {
			p.Values = nil
		}
		cells = cells[:1+random.IntN(len(cells))]
	}
	for _, metric := range pick(random, []string{}, []string{"z"}, []string{"y"}, []string{"z", "y"}) {
		limit := pick(random, 0, 0.5, -1, 1e-9, 1e6)
		study.Constraints = append(study.Constraints, pick(random,
			&pb.Constraint{Metric: metric, Max: &limit}, &pb.Constraint{Metric: metric, Min: &limit}, &pb.Constraint{Metric: metric, Min: &limit, Max: new(limit + 1)}))
	}
	return study, cells
}

// askMore adds some of labels, variants, models, a trade-off and short runs.
func askMore(random *rand.Rand, study *pb.Study) {
	study.Strategy = nil
	add := func(name string) {
		p := &pb.Parameter{Name: name, Labels: []string{"on", "0.10", "C"}[:pick(random, 1, 2, 2, 3)]}
		var points []*pb.Point
		for _, point := range study.GetPoints() {
			for _, label := range p.GetLabels() {
				labels := map[string]string{name: label}
				maps.Copy(labels, point.GetLabels())
				points = append(points, &pb.Point{Parameters: point.GetParameters(), Labels: labels})
			}
		}
		study.Parameters, study.Points = slices.Insert(study.Parameters, pick(random, 0, 1), p), points
	}
	if study.ForEach = pick(random, nil, []string{"x0"}); pick(random, true, false) {
		add("rule")
		study.ForEach = pick(random, study.GetForEach(), []string{"rule"})
	}
	if pick(random, true, false) {
		add("model")
		study.Across = &pb.Across{Parameter: "model", Safe: pick(random, pb.Safe_SAFE_IN_EACH, pb.Safe_SAFE_ON_AVERAGE)}
	}
	if !slices.ContainsFunc(study.GetConstraints(), func(c *pb.Constraint) bool { return c.Min != nil && c.Max != nil }) {
		study.TradeOff = pick(random, nil, &pb.TradeOffLimits{Metric: "z", Limits: []float64{0.5, -1, 2}[:pick(random, 1, 3)]})
	}
	study.Iterations = pick(random, nil, &pb.Iterations{Full: 100, Min: 10})
}

// someLabels returns those of a rule under most of the models, or of a single run without models.
func someLabels(random *rand.Rand, study *pb.Study) []map[string]string {
	labels, models := map[string]string{}, []string(nil)
	for _, p := range study.GetParameters() {
		if p.GetName() == "model" {
			models = p.GetLabels()
		}
		if len(p.GetLabels()) > 0 {
			labels[p.GetName()] = pick(random, p.GetLabels()...)
		}
	}
	all := []map[string]string{labels}
	for _, model := range models {
		if model != labels["model"] && random.IntN(5) > 0 {
			all = append(all, maps.Clone(labels))
			all[len(all)-1]["model"] = model
		}
	}
	return all
}

func TestAnyStudyHasAReport(t *testing.T) {
	t.Parallel()
	client := serve(t)
	for seed := range *studies {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 0))
			study, cells := randomStudy(random, t.Name())
			if seed%2 == 1 {
				askMore(random, study)
			}
			if _, err := client.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: study}); err != nil {
				t.Fatal(err)
			}
			scale, noise := pick(random, 1, 1, 0, 1e-153, 1e12), pick(random, 0, 0, 0.2)
			value := func() float64 {
				return scale * pick(random, 0, 0.5, random.NormFloat64(), math.Exp(5*random.NormFloat64()))
			}
			request := &pb.ReportObservationsRequest{Study: study.GetName()}
			for _, cell := range cells {
				for _, labels := range someLabels(random, study) {
					o := &pb.Observation{Parameters: cell, Labels: labels, Metrics: gallery.Values{"y": value(), "z": value()}, StandardErrors: gallery.Values{pick(random, "y", "z"): noise * scale}}
					if study.GetIterations() != nil {
						o.Iterations = pick[int32](random, 100, 100, 100, 10)
					}
					request.Observations = append(request.Observations, pick(random, o, o, o, o, &pb.Observation{Parameters: cell, Labels: labels, Failure: "crashed"}))
				}
			}
			if _, err := client.ReportObservations(t.Context(), request); err != nil {
				t.Fatal(err)
			}
			p := page(t, client, study.GetName())
			if slip := slips.FindString(p.first(t, "main").text()); slip != "" {
				t.Errorf("the page says %q", slip)
			}
			checkInert(t, p)
		})
	}
}
