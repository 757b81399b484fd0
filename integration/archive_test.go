package integration

import (
	"archive/zip"
	"io/fs"
	"path/filepath"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

func TestAnArchiveRestoresWholeAndIsCheckedAgainstItsSimulator(t *testing.T) {
	t.Parallel()
	w := newBlocksBench(t)
	w.ok(runBlocks("--jobs", "4")...)
	w.ok("archive", "blocks", "--out", "blocks.zip")
	zipped := must(zip.OpenReader(filepath.Join(w.dir, "blocks.zip")))(t)
	defer zipped.Close()
	unpack := func(name string) string { return string(must(fs.ReadFile(zipped, name))(t)) }
	wantLines(t, unpack("README.txt"), "--check -- sh stock.sh '{x}' ")
	wantLines(t, unpack("report.html"), "<svg")

	for name, database := range map[string]func(*testing.T) string{
		"SQLite":     func(*testing.T) string { return "restored.db" },
		"PostgreSQL": func(t *testing.T) string { return harness.StartPostgres(t).URL },
	} {
		t.Run(name, func(t *testing.T) {
			db, reviewer := "--db="+database(t), newBlocksBench(t)
			reviewer.write("study.yaml", unpack("study.yaml"))
			reviewer.ok("restore", filepath.Join(w.dir, "blocks.zip"), db)
			reviewer.refuses(1, "--name", "restore", filepath.Join(w.dir, "blocks.zip"), db)
			if got, want := reviewer.result(reviewer.ok("status", "--json", db)), w.result(w.ok("status", "--json")); !proto.Equal(got, want) {
				t.Errorf("the result is %v, and was %v", got, want)
			}
			if reviewer.ok("export", db) != w.ok("export") || reviewer.ok("export", "--series", db) != w.ok("export", "--series") {
				t.Error("the export has changed")
			}

			wantLines(t, harness.MustRun(t, reviewer.command(runBlocks("--check", db)...)).Stderr, "agree")
			reviewer.write("stock.sh", "set -- $(($1 + 1)) $2 $3\n"+reviewer.read("stock.sh"))
			reviewer.refuses(1, "other results", runBlocks("--check", db)...)
		})
	}

	w.write("series.csv", unpack("series.csv"))
	w.ok("tell", "study.yaml", "series.csv", "--db", "told.db")
	if got, want := w.result(w.ok("status", "--json", "--db", "told.db")).GetBest(), w.wantBlocksAnswer(6).GetBest(); !proto.Equal(got.GetIntervals()["catch"], want.GetIntervals()["catch"]) {
		t.Errorf("the archive's series give %v, and not %v", got, want)
	}

	w.write("cut.zip", w.read("blocks.zip")[:5000])
	w.refuses(1, "cut.zip is not a whole zip file", "restore", "cut.zip")
	w.refuses(1, "not found", "archive", "hake", "--out", "blocks.zip")
}
