package table

import (
	"bytes"
	"compress/gzip"
	"slices"
	"strings"
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

var forTell = Options{Candidates: true, Ignore: []string{"seed", "round"}}

func TestShortRunsNeverPassForFullOnes(t *testing.T) {
	runs := func(heading, second string) *strings.Reader {
		return strings.NewReader("F,Btrigger," + heading + ",catch,risk\n0.3,1,1000,180,0.024\n0.4,1," + second + ",200,0.04\n")
	}
	_, err := Read(runs("iterations", "50"), testStudy(), forTell)
	wantError(t, err, `column "iterations"`, "line 3 has 50", `add "iterations: {full: 1000}" to the study`)
	_, err = Read(runs("n_sim", "50"), testStudy(), forTell)
	wantError(t, err, `column "n_sim"`, `{full: 1000}`, `name the column "iterations"`)
	_, err = Read(runs("Iterations", "50"), testStudy(), Options{})
	wantError(t, err, `--where "Iterations=1000"`)

	longer := testStudy()
	longer.Iterations = &leadlinev1.Iterations{Full: 2000}
	_, err = Read(runs("nsim", "1000"), longer, forTell)
	wantError(t, err, "has 1000 futures, where a full run has 2000", `name the column "iterations"`)

	if results, err := Read(runs("iterations", "50"), longer, forTell); err != nil || results.Rows[1].Observation.GetIterations() != 50 {
		t.Errorf("with the setting: got %v, %v", results, err)
	}
	if _, err := Read(runs("iterations", "1e3"), testStudy(), forTell); err != nil {
		t.Errorf("with one length: %v", err)
	}
	if results, err := Read(runs("iterations", "50"), testStudy(), Options{Where: []string{"iterations=1000"}}); err != nil || len(results.Rows) != 1 {
		t.Errorf("with --where: got %v, %v", results, err)
	}
}

func TestNoColumnOfAToldTableVanishes(t *testing.T) {
	results := mustRead(t, `"",F,Btrigger,catch,risk,seed,who,iav,iav,tac,,lost,empty
1,0.1,1,5,0.01,71,me,0.2,0.3,4,8,NA,
2,0.2,1,6,0.02,71,me,0.2,0.3,4 t,9,NA,
`, forTell)
	want := []string{`"seed"`, `"who", since "me" in line 2`, `"iav", since an earlier`, `"tac", since "4 t" in line 3`, "column 11", `"lost"`}
	if !slices.EqualFunc(results.Notes, want, strings.Contains) {
		t.Errorf("got the notes %q", results.Notes)
	}
	if got := results.Rows[0].Observation.GetMetrics(); len(got) != 3 || got["iav"] != 0.2 {
		t.Errorf("got %v", got)
	}
	if notes := mustRead(t, "candidate_id,F,Btrigger,catch,risk,seed\nc1,0.1,1,5,0.01,71\n", forTell).Notes; notes != nil {
		t.Errorf("a table from ask got the notes %q", notes)
	}
}

func zipped(text string) string {
	var file bytes.Buffer
	writer := gzip.NewWriter(&file)
	_, _ = writer.Write([]byte(text))
	writer.Close()
	return file.String()
}

func TestCompressedTablesAreRead(t *testing.T) {
	first, rest, _ := strings.Cut(plain, "0.25")
	for name, file := range map[string]string{"gzip": zipped(plain), "appended to": zipped(first) + zipped("0.25"+rest), "bzip2": plainInBzip2} {
		if got := show(mustRead(t, file, Options{})); got != plainRows {
			t.Errorf("%s: got %s", name, got)
		}
	}
	whole := zipped(plain)
	for _, length := range []int{5, 20, len(whole) - 4} {
		_, err := read(whole[:length], Options{})
		wantError(t, err, "damaged or cut off")
	}
}

func TestCaseCountsOnlyWhereLabelsDifferInIt(t *testing.T) {
	study := ruleStudy("plain", "été", "cap", "CAP")
	if got, err := readRules(study, Options{}, "PLAIN", "ÉTÉ", "CAP", "cap"); !slices.Equal(got, []string{"plain", "été", "CAP", "cap"}) {
		t.Errorf("got %q, %v", got, err)
	}
	_, err := readRules(study, Options{}, "Cap")
	wantError(t, err, `"Cap" in line 2`)
}

const plainInBzip2 = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xe3\xa2\xb5\xdc\x00\x00\x19\xdd\x80\x60\x10\x00\x07\x7f\x20\x11\x00\x2a\xe8\x1c" +
	"\x00\x20\x00\x54\x44\x00\x00\x00\xf5\x06\xa9\xed\x53\xd2\x79\x08\xd3\xd4\x0d\x0d\xa0\xbb\xea\xa8\x51\x25\x1e\xde\x93\x02" +
	"\x10\x11\x50\x40\x9d\xac\x2b\x06\x4c\x0a\x6f\x0a\xac\xdc\x3b\xd3\x48\x1d\x2f\x2a\xe4\x03\x1a\xc0\x3e\x2e\xe4\x8a\x70\xa1" +
	"\x21\xc7\x45\x6b\xb8"
