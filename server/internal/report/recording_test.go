package report_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
	"github.com/leadline-opt/leadline/server/internal/report/gallery"
	"github.com/leadline-opt/leadline/server/internal/report/section"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
	"github.com/leadline-opt/leadline/server/internal/service"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// A recording has all that the service said about a study on a small grid. It stands in for the
// search, so that a golden report changes only when the report's own code does.
type recording struct {
	Study, Result    []byte
	Observed, Failed []subject.Run
	Leased           []core.Cell
	Answer           core.Result
	Diagnostics      core.Diagnostics
	Batch            int
	AllLevels        [][]float64
	Cells            []core.Cell
	// Predictions, and each round's Plausible, follow Cells.
	Predictions []core.Prediction
	Rounds      map[int]subject.Round
	Offs        map[string][]core.TradeOff
}

func (r *recording) Levels(parameter int) []float64 { return r.AllLevels[parameter] }
func (r *recording) CellCount() int                 { return len(r.Cells) }
func (r *recording) CellAt(i int) core.Cell         { return r.Cells[i] }
func (r *recording) BlockSize() int                 { return 0 }
func (r *recording) BatchSize() int                 { return r.Batch }

func (r *recording) Locate(cell core.Cell) (core.Cell, error) {
	_, err := lookUp(r, []core.Cell{cell}, r.Cells)
	return cell, err
}

// lookUp returns the entries for some cells, from a list with one for each cell of the grid.
func lookUp[T any](r *recording, cells []core.Cell, all []T) (found []T, err error) {
	for _, cell := range cells {
		i := slices.IndexFunc(r.Cells, func(c core.Cell) bool { return slices.Equal(c, cell) })
		if i < 0 {
			return nil, fmt.Errorf("%v is not on the recorded grid", cell)
		}
		found = append(found, all[i])
	}
	return found, nil
}

func (r *recording) Predict(_ context.Context, cells []core.Cell) ([]core.Prediction, error) {
	return lookUp(r, cells, r.Predictions)
}

func (r *recording) TradeOffs(_ context.Context, metric string, limits []float64) ([]core.TradeOff, error) {
	if offs, found := r.Offs[fmt.Sprint(metric, limits)]; found {
		return slices.Clone(offs), nil
	}
	return nil, errors.New("these limits were not recorded")
}

func (r *recording) afterRound(_ context.Context, round int, ask func(core.Result) []core.Cell) (past subject.Round, err error) {
	if past = r.Rounds[round]; past.Plausible != nil {
		past.Plausible, err = lookUp(r, ask(past.Result), past.Plausible)
	}
	return past, err
}

func recordingFile(name string) string { return filepath.Join("testdata", name+".gob.gz") }

// recorded returns the source that was recorded for an exhibit.
func recorded(t *testing.T, name string) *subject.Source {
	t.Helper()
	packed, err := os.ReadFile(recordingFile(name))
	must(t, err)
	content, err := gzip.NewReader(bytes.NewReader(packed))
	must(t, err)
	r := &recording{}
	must(t, gob.NewDecoder(content).Decode(r))
	source := &subject.Source{
		Release: "1.2.3", Study: &pb.Study{}, Observed: r.Observed, Failed: r.Failed, Leased: r.Leased, Seed: func(first int32) int32 { return 1000 + first },
		Result: &pb.Result{}, Answer: r.Answer, Diagnostics: r.Diagnostics, Search: r, Belief: r, AfterRound: r.afterRound,
	}
	must(t, errors.Join(proto.Unmarshal(r.Study, source.Study), proto.Unmarshal(r.Result, source.Result)))
	return source
}

// A listener notes the trade-offs that a report asks for.
type listener struct {
	subject.Belief
	offs map[string][]core.TradeOff
}

func (l listener) TradeOffs(ctx context.Context, metric string, limits []float64) ([]core.TradeOff, error) {
	offs, err := l.Belief.TradeOffs(ctx, metric, limits)
	l.offs[fmt.Sprint(metric, limits)] = slices.Clone(offs)
	return offs, err
}

// withSource plays an exhibit, and calls use with what the service then hands to a report.
func withSource(t *testing.T, exhibit gallery.Exhibit, use func(context.Context, *subject.Source) error) (pb.StudyServiceClient, string) {
	t.Helper()
	database := filepath.Join(t.TempDir(), "studies.db")
	_, client := gallery.Serve(t, server.Options{Database: database})
	study := exhibit.Play(t, client)
	db, err := store.OpenAloud(t.Context(), database, true, slog.New(slog.DiscardHandler))
	must(t, err)
	defer db.Close()
	must(t, service.New(db, service.Options{}).WithSnapshot(t.Context(), study, use))
	return client, study
}

// record plays an exhibit with today's search.
func record(t *testing.T, name string) {
	t.Helper()
	var packed bytes.Buffer
	withSource(t, gallery.Named(t, name), func(ctx context.Context, s *subject.Source) error { return write(ctx, &packed, s) })
	must(t, os.WriteFile(recordingFile(name), packed.Bytes(), 0o644))
}

func write(ctx context.Context, to io.Writer, s *subject.Source) (err error) {
	r := &recording{
		Observed: slices.Clone(s.Observed), Failed: slices.Clone(s.Failed), Leased: s.Leased, Answer: s.Answer, Diagnostics: s.Diagnostics,
		Batch: s.Search.BatchSize(), Rounds: map[int]subject.Round{}, Offs: map[string][]core.TradeOff{},
	}
	for i := range s.Study.GetParameters() {
		r.AllLevels = append(r.AllLevels, s.Search.Levels(i))
	}
	for i := range s.Search.CellCount() {
		r.Cells = append(r.Cells, s.Search.CellAt(i))
	}
	for _, runs := range [][]subject.Run{r.Observed, r.Failed} {
		for i, run := range runs {
			runs[i].Time = time.Date(2026, 1, 2, 3, run.Round, 0, 0, time.UTC)
			if r.Rounds[run.Round], err = s.AfterRound(ctx, run.Round, func(core.Result) []core.Cell { return r.Cells }); err != nil {
				return err
			}
		}
	}
	if len(s.Observed) > 0 {
		if r.Predictions, err = s.Belief.Predict(ctx, r.Cells); err != nil {
			return err
		}
	}
	s.Belief = listener{s.Belief, r.Offs}
	if _, err = section.Write(ctx, s); err != nil {
		return err
	}
	if r.Study, err = proto.Marshal(s.Study); err != nil {
		return err
	}
	if r.Result, err = proto.Marshal(s.Result); err != nil {
		return err
	}
	packer := gzip.NewWriter(to)
	return errors.Join(gob.NewEncoder(packer).Encode(r), packer.Close())
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
