package section

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
)

func TestNoSectionUsesAnother(t *testing.T) {
	names, err := filepath.Glob("*.go")
	if err != nil {
		t.Fatal(err)
	}
	set := token.NewFileSet()
	var files []*ast.File
	for _, name := range seq.Filter(names, func(name string) bool { return !strings.HasSuffix(name, "_test.go") }) {
		file, err := parser.ParseFile(set, name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	// Without an importer only the package's own names resolve, and those are all that matter here.
	info := &types.Info{Uses: map[*ast.Ident]types.Object{}}
	own, _ := (&types.Config{Error: func(error) {}}).Check("section", set, files, info)
	sectionAt := func(pos token.Pos) string {
		name, _, _ := strings.Cut(strings.TrimSuffix(set.Position(pos).Filename, ".go"), "_")
		return name
	}
	outlined := map[string]bool{}
	for use, object := range info.Uses {
		switch from, to := sectionAt(use.Pos()), sectionAt(object.Pos()); {
		case object.Pkg() != own || from == to:
		case from == "outline":
			outlined[to] = true
		default:
			t.Errorf("%s: the section %s uses %s of %s", set.Position(use.Pos()), from, use.Name, to)
		}
	}
	for _, file := range files {
		if name := sectionAt(file.Pos()); name != "outline" && !outlined[name] {
			t.Errorf("%s is not in the outline: what sections share belongs in package part", name)
		}
	}
}
