package integration

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/reflect/protoreflect"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/manual"
)

// newReader returns the folder of someone who has the tutorial's simulator and study file.
func newReader(t *testing.T, env ...string) *workbench {
	t.Helper()
	harness.NeedR(t)
	w := newWorkbench(t, append(env, harness.PathWithBinary(t))...)
	for _, name := range []string{"project.R", "haddock.yaml", "mse.R", "study.yaml"} {
		w.write(name, manual.Read(t, "docs/tutorial.md").Tagged(t, name).Text)
	}
	return w
}

// follow types a page's shell blocks that have just these tags, and returns what they print.
func (w *workbench) follow(page string, tags ...string) string {
	w.t.Helper()
	blocks := slices.DeleteFunc(manual.Read(w.t, page).In(w.t, "sh"), func(b manual.Block) bool { return !slices.Equal(b.Tags, tags) })
	cmd := harness.Command(w.t, "sh", "-ec", blocks.Text())
	cmd.Dir, cmd.Env = w.dir, harness.Environ(w.env...)
	return harness.MustRun(w.t, cmd).Stdout
}

// keepsPromises follows a page, whose blocks tagged "answer" must be among what is printed.
func (w *workbench) keepsPromises(page string) {
	w.t.Helper()
	out := w.follow(page)
	answers := slices.DeleteFunc(manual.Read(w.t, page), func(b manual.Block) bool { return !slices.Contains(b.Tags, "answer") })
	for line := range strings.Lines(answers.In(w.t, "text").Text()) {
		if line != "...\n" && !strings.Contains(strings.Join(strings.Fields(out), " "), strings.Join(strings.Fields(line), " ")) {
			w.t.Errorf("%s promises %q, but printed:\n%s", page, line, out)
		}
	}
}

func TestTutorialAndCommandLinePages(t *testing.T) {
	t.Parallel()
	w := newReader(t)
	w.keepsPromises("docs/tutorial.md")
	if !strings.Contains(w.read("haddock.html"), "<svg") {
		t.Error("the report has no figures")
	}

	w.follow("docs/archive.md")
	w.follow("docs/command-line.md")
	if figures, _ := filepath.Glob(filepath.Join(w.dir, "figures", "*.png")); len(figures) == 0 {
		t.Error("no figures were saved")
	}
	if rows := w.csv("export", "cod", "--db", "by-hand.db"); len(rows) < 10 {
		t.Errorf("by hand there came only %q", rows)
	}
}

func TestTheCommandLinePageNamesEveryCommandAndFlagOfRun(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	page, err := os.ReadFile(filepath.Join(harness.Root(t), "docs", "command-line.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile(`(?m)^ +(?:-\w, )?(--[\w-]+)|^  ([a-z-]+)  `).FindAllStringSubmatch(w.ok("--help")+w.ok("run", "--help"), -1) {
		if name := match[1] + match[2]; !strings.Contains(string(page), name) {
			t.Errorf("%s is missing", name)
		}
	}
}

func TestStudyFilePage(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	for _, block := range manual.Read(t, "docs/study-file.md").In(t, "yaml") {
		w.write("example.yaml", block.Text)
		if rows := w.csv("ask", "example.yaml"); len(rows) < 2 {
			t.Errorf("the study on line %d gave no cells", block.Line)
		}
	}
	w.ok("init", "starter.yaml")
	w.ok("ask", "starter.yaml")

	page, err := os.ReadFile(filepath.Join(harness.Root(t), "docs", "study-file.md"))
	if err != nil {
		t.Fatal(err)
	}
	var check func(protoreflect.MessageDescriptor)
	check = func(message protoreflect.MessageDescriptor) {
		for i := range message.Fields().Len() {
			field := message.Fields().Get(i)
			if field.Name() == "create_time" || field.IsMap() {
				continue
			}
			if !strings.Contains(string(page), "`"+string(field.Name())+"`") {
				t.Errorf("the key %s is missing", field.FullName())
			}
			if field.Message() != nil {
				check(field.Message())
			}
		}
	}
	check((&leadlinev1.Study{}).ProtoReflect().Descriptor())
}

func TestClustersPageSharesAStudy(t *testing.T) {
	t.Parallel()
	w := newReader(t, "LEADLINE_SERVER="+harness.StartServer(t, harness.ServerOptions{}).Address)
	w.write("study.yaml", w.read("study.yaml")+"strategy: {budget: 2}\n")
	if out := w.follow("docs/clusters.md", "shared"); !strings.Contains(out, "cod: budget spent") {
		t.Errorf("got %s", out)
	}
}

func TestGoPage(t *testing.T) {
	t.Parallel()
	w, page := newWorkbench(t), manual.Read(t, "docs/go.md")
	w.write("main.go", page.Tagged(t, "main.go").Text)
	// The overlay puts the program in this module, which spares the test a download.
	overlay, err := json.Marshal(map[string]any{"Replace": map[string]string{
		filepath.Join(harness.Root(t), "integration", "page", "main.go"): filepath.Join(w.dir, "main.go"),
	}})
	if err != nil {
		t.Fatal(err)
	}
	w.write("overlay.json", string(overlay))
	program := filepath.Join(w.dir, "program.exe")
	build := harness.Command(t, "go", "build", "-overlay", filepath.Join(w.dir, "overlay.json"), "-o", program, "./integration/page")
	build.Dir = harness.Root(t)
	harness.MustRun(t, build)
	if got, want := harness.MustRun(t, harness.Command(t, program)).Stdout, page.Tagged(t, "output").Text; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
