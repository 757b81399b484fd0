package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"google.golang.org/protobuf/proto"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func futuresStudy(formulas ...string) *leadlinev1.Study {
	study := &leadlinev1.Study{
		Parameters: []*leadlinev1.Parameter{{Name: "F"}}, Objective: &leadlinev1.Objective{Metric: "s0"},
		Iterations: &leadlinev1.Iterations{Full: 100}, Statistics: map[string]string{},
	}
	if formulas == nil {
		formulas = []string{"median(catch[2030:2031])", "max(mean(ssb < 1e5 * F, iter))"}
	}
	for i, formula := range formulas {
		study.Statistics[fmt.Sprint("s", i)] = formula
	}
	return study
}

func readFutures(text string, study *leadlinev1.Study, options Options) (observations []*leadlinev1.Observation, notes []string, err error) {
	futures, err := ReadFutures(strings.NewReader(text), study, options)
	if err != nil {
		return nil, nil, err
	}
	defer futures.Close()
	for row, fault := range futures.All() {
		if err = errors.Join(err, fault); fault == nil {
			observations = append(observations, row.Observation)
		}
	}
	return observations, futures.Notes, err
}

func showSeries(series []*leadlinev1.Series) string {
	var parts []string
	for _, s := range series {
		parts = append(parts, fmt.Sprint(s.GetName(), s.GetYears(), s.GetValues()))
	}
	slices.Sort(parts)
	return strings.Join(parts, " ")
}

func showFutures(observations []*leadlinev1.Observation) string {
	var parts []string
	for _, o := range observations {
		parts = append(parts, fmt.Sprintf("%s%v %d+%d %s%s", o.GetCandidateId(), o.GetParameters()["F"], o.GetFirstIteration(), o.GetIterations(),
			showSeries(o.GetSeries()), o.GetFailure()))
	}
	return strings.Join(parts, "|")
}

const (
	longHeader = "F,iter,year,ssb,catch\n"
	longRows   = "0.3,1,2030,100000,1.5\n0.3,1,2031,11,2\n0.3,2,2030,12,NA\n0.3,2,2031,13,4\n"
	longSeen   = "catch[2030 2031] [1.5 2 NaN 4] ssb[2030 2031] [100000 11 12 13]"
)

// stacked writes the same values with one in each row, by a format of the series, year, future and value.
func stacked(header, format string) string {
	for i, value := range strings.Fields("1e+05 11 12 13 1.5 2 NA 4") {
		header += "\n" + fmt.Sprintf(format, []string{"ssb", "catch"}[i/4], 2030+i%2, 1+i/2%2, value, i+1)
	}
	return header + "\n"
}

var sameAsLong = map[string]string{
	"plain":          longHeader + longRows,
	"gzip":           zipped(longHeader + longRows),
	"UTF-16":         encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.NewReplacer(",", "\t", "\n", "\r\n").Replace(longHeader+longRows)),
	"old Mac":        "\ufeff" + strings.ReplaceAll(longHeader+longRows, "\n", "\r"),
	"any order":      longHeader + "0.3,2,2031,13,4\n0.30,1,2031,11,2\n0.3,2.0,2030,12,\n0.30000000000000004,1,2030.0,100000,1.5",
	"decimal commas": "Ergebnisse\n\nF;Iter;Year;SSB (t);Catch\n;;;t;t\n0,3;1;2030;100.000;1,5\n0,3;1;2031;11;2\n0,3;2;2030;12;#N/A\n0,3;2;2031;13;4\nStand: Mai\n",
	"totals":         longHeader + longRows + "Total,6,8122,100036,7.5\n",
	"joined files":   longHeader + longRows + longHeader + longRows,
	"write.table":    `"F" "iter" "year" "ssb" "catch"` + "\n\"1\" 0.3 1 2030 1e+05 1.5\n\"2\" 0.3 1 2031 11 2\n\"3\" 0.3 2 2030 12 NA\n\"4\" 0.3 2 2031 13 4\n",
	"FLQuants": stacked(`"","age","year","unit","season","area","iter","data","qname","F"`,
		`"%[5]d","all",%[2]d,"unique","all","unique","%[3]d",%[4]s,"%[1]s",0.3`),
	"mse::performance": stacked("om,mp,year,statistic,name,iter,data,desc,F", "base,hcr,%[2]d,%[1]s,The %[1]s,%[3]d,%[4]s,\"Mean, of \"\"%[1]s\"\"\nin t\",0.3"),
	"SSMSE": "scenario,iteration,model_run,year,Seas,Area,ssb,catch,F\nh,1,cod_OM,2030,1,1,100000,1.5,0.3\nh,1,cod_OM,2031,1,1,11,2,0.3\n" +
		"h,2,cod_OM,2030,1,1,12,NA,0.3\nh,2,cod_OM,2031,1,1,13,4,0.3\n",
}

func TestLongTablesAsProgramsWriteThem(t *testing.T) {
	for name, text := range sameAsLong {
		got, _, err := readFutures(text, futuresStudy(), Options{})
		if want := "0.3 1+2 " + longSeen; err != nil || showFutures(got) != want {
			t.Errorf("%s: got %s, %v", name, showFutures(got), err)
		}
	}
}

func TestLongTablesThatAreRefused(t *testing.T) {
	flr := "F,age,year,area,iter,data,qname\n"
	for name, c := range map[string]struct {
		text string
		want []string
	}{
		"ages":           {flr + "0.3,1,2030,n,1,5,ssb\n0.3,2,2030,n,1,6,ssb\n", []string{"lines 2 and 3", `"age" ("1" and "2")`, `--where "age=1"`, "F=0.3"}},
		"equal areas":    {flr + "0.3,all,2030,n,1,0,ssb\n0.3,all,2030,s,1,0,ssb\n", []string{`"area" ("n" and "s")`}},
		"numbered areas": {"F,iter,year,Area,ssb\n0.3,1,2030,1,5\n0.3,1,2030,2,5\n", []string{`"Area" ("1" and "2")`}},
		"other strata":   {"F,iter,year,zone,ssb\n0.3,1,2030,1,5\n0.3,1,2030,2,5\n", []string{`"zone" (1 and 2)`}},
		"assessments":    {"F,iteration,model_run,year,ssb\n0.3,1,OM,2030,5\n0.3,1,EM_2031,2030,6\n", []string{`--where "model_run=OM"`}},
		"two values":     {longHeader + longRows + "0.3,2,2031,14,4\n", []string{"lines 5 and 6", "future 2 in year 2031", "first_iteration"}},
		"a row lost":     {longHeader + strings.TrimSuffix(longRows, "0.3,2,2031,13,4\n"), []string{"future 2 in year 2031", "--missing skip"}},
		"cut off":        {longHeader + strings.TrimSuffix(longRows, ",4\n"), []string{"line 5 has 4", "cut off"}},
		"cut gzip":       {zipped(longHeader + longRows)[:60], []string{"damaged or cut off"}},
		"zeros":          {longHeader + longRows + "\x00\x00", []string{"line 6 has a zero byte"}},
		"open quote":     {longHeader + longRows + "0.3,3,2030,\"5,1\n", []string{"line 6 opens a quote"}},
		"infinite":       {longHeader + "0.3,1,2030,Inf,1\n", []string{`"ssb" has "Inf" in line 2`}},
		"text":           {longHeader + "0.3,1,2030,low,1\n", []string{`"ssb" has "low" in line 2`}},
		"periods":        {longHeader + "0.3,1,2030-2039,1,1\n", []string{`"2030-2039" in line 2, which is not a year`}},
		"from 0":         {longHeader + "0.3,0,2030,1,1\n", []string{"counted from 1"}},
		"half a future":  {longHeader + "0.3,1.5,2030,1,1\n", []string{`"1.5" in line 2`}},
		"no future":      {longHeader + longRows + "0.3,NA,2030,1,1\n", []string{`"iter" has "NA" in line 6`}},
		"no cell":        {longHeader + "NA,1,2030,1,1\n", []string{`"F" has no value in line 2`}},
		"no parameter":   {"iter,year,ssb\n1,2030,1\n", []string{`no column "F"`, "--cell F=VALUE"}},
		"metrics":        {"F,catch,risk\n0.3,1,1\n", []string{`no column "iter"`, "a row for each future"}},
		"wide":           {"F,iter,ssb,X2030,X2031\n0.3,1,1,1,1\n", []string{"a column for each year"}},
		"other header":   {longHeader + longRows + "F,iter,year,catch,ssb\n", []string{"line 6 is a second header"}},
		"half dated":     {longHeader + longRows + "0.3,1,,5,\n", []string{`"ssb" has a year in line 2 and none in line 6`}},
		"no rows":        {longHeader, []string{"no rows"}},
		"empty":          {"", []string{"empty"}},
	} {
		t.Run(name, func(t *testing.T) {
			_, _, err := readFutures(c.text, futuresStudy(), Options{Candidates: true})
			wantError(t, err, c.want...)
		})
	}
}

func TestWhatALongTableCanSay(t *testing.T) {
	asked := map[string]*leadlinev1.Candidate{"a": {FirstIteration: 26, Iterations: 2}, "b": {FirstIteration: 51, Iterations: 2}, "c": {}}
	for name, c := range map[string]struct {
		text    string
		options Options
		want    string
	}{
		"no years":        {"F,iter,ssb\n0.3,1,5\n0.3,2,6\n", Options{}, "0.3 1+2 ssb[] [5 6]"},
		"some years":      {"F,iter,year,ssb,blim\n0.3,1,2030,5,NA\n0.3,1,NA,NA,7\n", Options{}, "0.3 1+1 blim[] [7] ssb[2030] [5]"},
		"FLR's year 1":    {"F,iter,year,data,qname\n0.3,1,2030,5,SSB\n0.3,1,1,7,blim\n", Options{}, "0.3 1+1 blim[] [7] ssb[2030] [5]"},
		"a column beside": {"F,iter,year,data,qname,ssb\n0.3,1,2030,1,a,5\n0.3,1,2030,2,b,5\n", Options{}, "0.3 1+1 a[2030] [1] b[2030] [2] ssb[2030] [5]"},
		"one FLQuant":     {"age,year,iter,data\nall,2030,1,5\n", Options{Cell: &leadlinev1.Point{Parameters: map[string]float64{"F": 0.2}}}, "0.2 1+1 ssb[2030] [5]"},
		"f beside F":      {"F,iter,ssb,f,ok\n0.3,1,5,0.28,TRUE\n", Options{}, "0.3 1+1 f[] [0.28] ok[] [1] ssb[] [5]"},
		"gaps":            {"F,iter,ssb\n0.3,4,8\n0.4,1,9\n0.3,1,5\n0.3,2,6\n", Options{}, "0.3 1+2 ssb[] [5 6]|0.3 4+1 ssb[] [8]|0.4 1+1 ssb[] [9]"},
		"where":           {"F,iter,age,ssb\n0.3,1,1,5\n0.3,1,2,6\n0.3,2,2,7\n", Options{Where: []string{"age=2", "iter<2"}}, "0.3 1+1 ssb[] [6]"},
		"rows lost":       {"F,iter,year,ssb\n0.3,1,2030,5\n0.3,2,2031,Inf\n", Options{Missing: "skip"}, "0.3 1+2 ssb[2030 2031] [5 NaN NaN NaN]"},
		"a bad extra":     {"F,iter,ssb,ratio\n0.3,1,5,1\n0.3,2,6,Inf\n", Options{}, "0.3 1+2 ssb[] [5 6]"},
		"blocks from 1":   {"F,first_iteration,iter,ssb\n0.3,1,1,5\n0.3,26,1,6\n0.3,51,51,7\n", Options{}, "0.3 1+1 ssb[] [5]|0.3 26+1 ssb[] [6]|0.3 51+1 ssb[] [7]"},
		"candidates": {"candidate_id,iter,ssb,failure\nc,,,no memory\na,1,5,\na,2,6,\nb,51,7,\nb,52,8,\nd,,,\n", Options{Asked: asked},
			"c0 0+0 no memory|a0 26+2 ssb[] [5 6]|b0 51+2 ssb[] [7 8]"},
	} {
		got, _, err := readFutures(c.text, futuresStudy("mean(ssb)"), c.options)
		if err != nil || showFutures(got) != c.want {
			t.Errorf("%s: got %s, %v", name, showFutures(got), err)
		}
	}
}

func TestTheFormulasSeriesAreKeptFirstAndTheRestNamed(t *testing.T) {
	header, row := "F,iter,who", "0.3,1,me"
	for i := range 105 {
		header, row = header+fmt.Sprint(",x", i), row+",1"
	}
	got, notes, err := readFutures(header+"\n"+row, futuresStudy("mean(x104)"), Options{Candidates: true})
	if err != nil || len(got[0].GetSeries()) != 100 || got[0].GetSeries()[0].GetName() != "x104" {
		t.Fatal(got, err)
	}
	if want := []string{`"who"`, `"x99", "x100", "x101", "x102" and "x103"`}; !slices.EqualFunc(notes, want, strings.Contains) {
		t.Errorf("got the notes %q", notes)
	}
}

func TestABlockAmidALog(t *testing.T) {
	candidate := &leadlinev1.Candidate{FirstIteration: 26, Iterations: 2}
	output := func(first, second int) string {
		return fmt.Sprintf("Loading \"FLCore\nRunning each iteration and year\niter,objective\n1,0.5\n%s0.3,%[2]d,2030,1e5,1.5\n0.3,%[2]d,2031,11,2\n"+
			"future 1 of 2, \"done\r50%%\r0.3,%[3]d,2030,12,nan\n0.3,%[3]d,2031,13,4\n{\"seconds\": 3}\n", longHeader, first, second)
	}
	printed := "  iter year   ssb catch\n1    1 2030 1e+05   1.5\n2    1 2031    11   2.0\n3    2 2030    12    NA\n4    2 2031    13   4.0\n[1] \"done\"\n"
	for _, text := range []string{output(26, 27), output(1, 2), output(0, 1), zipped(output(1, 2)), printed, sameAsLong["FLQuants"]} {
		if series, _, err := ReadBlock(strings.NewReader(text), futuresStudy(), candidate); err != nil || showSeries(series) != longSeen {
			t.Errorf("got %s, %v for\n%s", showSeries(series), err, text)
		}
	}
	for text, want := range map[string]string{
		output(3, 4): "has the futures 3 to 4, but its block is futures 26 to 27", output(1, 3): "1 and 3", "iter,year,note\n1,2030,fine\n": "no column of numbers",
		`{"catch": 1}`:    ErrNoFutures.Error(),
		"iter,ssb\n1,5\n": "has the futures 1, but", "iter,year,ssb\n1,2030,5\n2,2030,5\niter,year,catch\n1,2030,5\n": "second header",
	} {
		_, _, err := ReadBlock(strings.NewReader(text), futuresStudy(), candidate)
		wantError(t, err, want)
	}
}

func TestWrittenSeriesComeBackExactlyThroughTheTemporaryFile(t *testing.T) {
	defer func(before int) { heldBytes = before }(heldBytes)
	heldBytes = 1000
	study, random := futuresStudy("mean(ssb < blim)"), rand.New(rand.NewPCG(1, 1))
	study.Parameters = append(study.Parameters, &leadlinev1.Parameter{Name: "year", Labels: []string{"=1+1", `a, "b"`}})
	var want []*leadlinev1.Observation
	for _, label := range study.GetParameters()[1].GetLabels() {
		o := &leadlinev1.Observation{Parameters: map[string]float64{"F": 0.1}, Labels: map[string]string{"year": label}, FirstIteration: 7, Iterations: 30}
		for i, years := range [][]int32{{2030, 2031, 2033}, nil, {2031, 2034}} {
			s := &leadlinev1.Series{Name: []string{"ssb", "blim", "-catch"}[i], Years: years, Values: []float64{math.NaN()}}
			for len(s.Values) < 30*max(len(years), 1) {
				s.Values = append(s.Values, math.Exp(30*random.NormFloat64()))
			}
			o.Series = append(o.Series, s)
		}
		want = append(want, o)
	}
	var file bytes.Buffer
	writer := NewSeriesWriter(&file, study, want[0].GetSeries())
	if err := errors.Join(writer.Write(want[0], nil), writer.Write(want[1], nil), writer.Flush()); err != nil {
		t.Fatal(err)
	}
	lines := slices.Collect(strings.Lines(file.String()))
	if len(lines) != 1+2*30*4 {
		t.Errorf("got %d lines", len(lines))
	}
	random.Shuffle(len(lines)-2, func(i, j int) { lines[i+2], lines[j+2] = lines[j+2], lines[i+2] })
	got, notes, err := readFutures(strings.Join(lines, ""), study, Options{Candidates: true})
	if err != nil || notes != nil || !slices.EqualFunc(got, want, func(a, b *leadlinev1.Observation) bool { return proto.Equal(a, b) }) {
		t.Errorf("got %v, %q, %v", got, notes, err)
	}
}

func FuzzReadFutures(f *testing.F) {
	for _, text := range sameAsLong {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		observations, _, _ := readFutures(text, futuresStudy(), Options{Candidates: true})
		for _, o := range observations {
			for _, s := range o.GetSeries() {
				if len(s.GetValues()) != int(o.GetIterations())*max(len(s.GetYears()), 1) || !slices.IsSorted(s.GetYears()) {
					t.Errorf("got %v", o)
				}
			}
		}
		_, _, _ = ReadBlock(strings.NewReader(text), futuresStudy(), &leadlinev1.Candidate{FirstIteration: 3, Iterations: 2})
	})
}
