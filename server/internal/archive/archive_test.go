package archive_test

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestMain(m *testing.M) { storetest.Main(m) }

// A stream stands in for both those of gRPC.
type stream struct {
	grpc.ServerStream
	ctx  context.Context
	name string
	bytes.Buffer
}

func (s *stream) Context() context.Context                  { return s.ctx }
func (*stream) SendAndClose(*pb.RestoreStudyResponse) error { return nil }

func (s *stream) Send(reply *pb.ArchiveStudyResponse) error {
	_, err := s.Write(reply.GetChunk())
	return err
}

func (s *stream) Recv() (*pb.RestoreStudyRequest, error) {
	if s.Len() == 0 {
		return nil, io.EOF
	}
	return &pb.RestoreStudyRequest{Chunk: s.Next(1000), Name: s.name}, nil
}

func archiveOf(r *rig.Rig) []byte {
	s := &stream{ctx: r.T.Context()}
	r.OK(r.Archive(&pb.ArchiveStudyRequest{Study: "s"}, []byte("the report"), s))
	return s.Bytes()
}

func restore(r *rig.Rig, content []byte) error {
	return r.RestoreStudy(&stream{ctx: r.T.Context(), Buffer: *bytes.NewBuffer(content)})
}

func unzip(t *testing.T, content []byte) map[string]string {
	zipped, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, f := range zipped.File {
		text, err := fs.ReadFile(zipped, f.Name)
		if files[f.Name] = string(text); err != nil {
			t.Fatal(err)
		}
	}
	return files
}

func zipOf(files map[string]string) []byte {
	var content bytes.Buffer
	zipped := zip.NewWriter(&content)
	for name, text := range files {
		w, _ := zipped.Create(name) // A buffer takes all.
		_, _ = io.WriteString(w, text)
	}
	_ = zipped.Close()
	return content.Bytes()
}

// inMidSearch has every kind of record: blocks of uneven shapes, a missing value, a failure, a
// withdrawn block, a run off the grid, pending candidates and a simulator.
func inMidSearch(t *testing.T) *rig.Rig {
	r := rig.New(t, rig.Futures)
	_, err := r.CheckSimulator(t.Context(), &pb.CheckSimulatorRequest{Study: "s", Simulator: &pb.Simulator{Parts: map[string]string{"mse.R": "abc"}}})
	r.OK(err)
	round := r.Suggest("w", 0).GetCandidates()
	for _, c := range round[3:] {
		r.Report(rig.BlockFor(c))
	}
	r.Report(&pb.Observation{CandidateId: round[2].GetId(), Failure: "=1+1\n\"crashed\", twice"})
	r.Withdraw(r.Report(rig.BlockAt(0.5, 101, 3))...)
	odd := rig.BlockAt(0.123, 7, 2)
	odd.OffGrid, odd.Series[0].Values[1], odd.Series[1].Values[0] = true, math.NaN(), 5e-324
	odd.Series = append(odd.Series, &pb.Series{Name: "-rec, \"age 1\"", Years: []int32{2020, 2031}, Values: []float64{1e21, 0, -1, 0.1}})
	r.Report(odd)
	return r
}

func TestAnArchiveRestoresToTheSameStudy(t *testing.T) {
	original := inMidSearch(t)
	content := archiveOf(original)
	storetest.Each(t, func(t *testing.T, database string) {
		r := rig.Open(t, database)
		r.OK(restore(r, content))
		rig.Want(t, "that the observations are the same", slices.EqualFunc(r.Observations(), original.Observations(),
			func(a, b *pb.Observation) bool { return proto.Equal(a, b) }), true)
		rig.Want(t, "that the result is the same", proto.Equal(r.Result(), original.Result()), true)
		rig.Want(t, "that it archives to the same files", maps.Equal(unzip(t, archiveOf(r)), unzip(t, content)), true)
		rig.WantRefusal(t, restore(r, content), codes.AlreadyExists, "name", "another name")

		r.Pass(rig.LeaseOver)
		r.DriveBlocks(rig.BlockFor)
		rig.Want(t, "the state in the end", r.Result().GetState(), pb.State_STATE_CONVERGED)
	})
}

func TestTheFilesAreForPeopleToRead(t *testing.T) {
	r := inMidSearch(t)
	files := unzip(t, archiveOf(r))
	rig.WantText(t, files["study.yaml"], "name: s\n", "  risk: mean(ssb[2031:2033] < Blim)\n")
	rig.WantText(t, files["runs.csv"], "F,first_iteration,iterations,seed,failure,", fmt.Sprint(",1,20,", r.Candidates()[0].GetSeed(), ","), `"'=1+1`, ",typo\n")
	rig.WantText(t, files["series.csv"], `F,iter,year,ssb,catch,Blim,"'-rec, ""age 1"""`, "\n0.123,7,2020,,,", "\n0.123,7,2031,NA,", ",1e+21\n")
	rig.WantText(t, files["simulators.csv"], "mse.R,abc")
	rig.WantText(t, files["README.txt"], "Leadline test", "leadline restore", "--check")
	rig.Want(t, "the report", files["report.html"], "the report")
	rig.Want(t, "that withdrawn futures are in series.csv", strings.Contains(files["series.csv"], ",101,"), false)
}

func TestAStudyOfMetricsOrOfNothingRestoresToo(t *testing.T) {
	r := rig.New(t, rig.Variants)
	for range 2 {
		restored := rig.Open(t, "")
		r.OK(restore(restored, archiveOf(r)))
		rig.Want(t, "that the result is the same", proto.Equal(restored.Result(), r.Result()), true)
		r.Drive(rig.Stock)
	}
}

func TestADamagedOrForeignZipIsRefusedAndLeavesNothing(t *testing.T) {
	content := archiveOf(inMidSearch(t))
	// edited changes a file. With its digest mended, the records themselves must show the fault.
	edited := func(name, old, replacement string, mend bool) []byte {
		files := unzip(t, content)
		digest := func() string { return fmt.Sprintf("%x", sha256.Sum256([]byte(files[name]))) }
		before := digest()
		if files[name] = strings.Replace(files[name], old, replacement, 1); digest() == before {
			t.Fatalf("%s lacks %s", name, old)
		} else if mend {
			files["manifest.json"] = strings.Replace(files["manifest.json"], before, digest(), 1)
		}
		return zipOf(files)
	}
	without := unzip(t, content)
	delete(without, "series.csv")
	flipped := slices.Clone(content)
	flipped[len(flipped)/2] ^= 1

	r := rig.Open(t, "")
	for says, bad := range map[string][]byte{
		"not a whole zip":          content[:len(content)-30],
		"zip file":                 nil,
		"not one of Leadline's":    zipOf(map[string]string{"data.csv": "1"}),
		"lacks the manifest.json":  zipOf(map[string]string{"manifest.json": `{"name": "an app"}`}),
		"is damaged":               flipped,
		`lacks "series.csv"`:       zipOf(without),
		"does not list":            edited("../outside", "", "x", false),
		`"runs.csv" has changed`:   edited("runs.csv", "0.", "1.", false),
		"upgrade":                  edited("manifest.json", `archive": 1`, `archive": 2`, false),
		"newer Leadline":           edited("records/study.json", `"name"`, `"colour":1,"name"`, true),
		"iterations.full":          edited("records/study.json", `"full":200`, `"full":-1`, true),
		"candidates[1].id":         edited("records/candidates.jsonl", `"c2-`, `"c9-`, true),
		"no such candidate":        edited("records/observations.jsonl", `"c4-`, `"c400-`, true),
		"cannot have 2000000":      edited("records/observations.jsonl", `"iterations":20,`, `"iterations":2000000,`, true),
		"not of future 7":          edited("series.csv", "0.123,7,2031", "0.123,9,2031", true),
		`"seven" for a number`:     edited("series.csv", ",1e+21", ",seven", true),
		"a row does not end":       edited("series.csv", ",1e+21", `,"1`, true),
		"provenance.earlier_count": edited("records/provenance.json", "{", `{"earlier_count":999,`, true),
	} {
		err := restore(r, bad)
		rig.Want(t, "the code for "+says, status.Code(err), codes.InvalidArgument)
		rig.WantText(t, fmt.Sprint(err), says)
	}
	list, err := r.ListStudies(t.Context(), &pb.ListStudiesRequest{})
	r.OK(err)
	rig.Want(t, "the studies that were stored", len(list.GetStudies()), 0)
}
