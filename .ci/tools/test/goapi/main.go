// Goapi compares the exported Go API with a release's, and fails if a program could break.
//
//	goapi [-write] FOLDER
//
// It runs at the top of a clone. FOLDER holds the types of each public package as the release had
// them, so no history is needed; -write records them from the clone instead.
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"go/token"
	"go/types"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

const module = "github.com/leadline-opt/leadline/"

var public = []string{"./core", "./server", "./clients/go", "./gen/go/leadline/v1"}

// Apidiff counts these as breaks, but any release may have a new RPC and has a new version.
var allowed = regexp.MustCompile(`^StudyServiceClient\.\w+: added$|^Version: value changed`)

func main() {
	log.SetFlags(0)
	write := flag.Bool("write", false, "record the API, and do not compare it")
	if flag.Parse(); flag.NArg() != 1 {
		log.Fatal("usage: goapi [-write] FOLDER")
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, public...)
	if err != nil {
		log.Fatal(err)
	}
	if packages.PrintErrors(loaded) > 0 {
		log.Fatal("the public packages do not build")
	}
	act := compare
	if *write {
		act = record
	}
	var failures []error
	for _, pkg := range loaded {
		name := strings.ReplaceAll(strings.TrimPrefix(pkg.PkgPath, module), "/", "-")
		failures = append(failures, act(pkg.Types, filepath.Join(flag.Arg(0), name+".types")))
	}
	if err := errors.Join(failures...); err != nil {
		log.Fatal(err)
	}
}

func record(pkg *types.Package, path string) error {
	var data bytes.Buffer
	// An empty file set leaves out the positions, which would name the folder of the clone.
	if err := gcexportdata.Write(&data, token.NewFileSet(), pkg); err != nil {
		return err
	}
	return os.WriteFile(path, data.Bytes(), 0o666)
}

func compare(pkg *types.Package, path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	released, err := gcexportdata.Read(bytes.NewReader(data), token.NewFileSet(), map[string]*types.Package{}, pkg.Path())
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	var breaks []error
	for _, change := range apidiff.Changes(released, pkg).Changes {
		if !change.Compatible && !allowed.MatchString(change.Message) {
			breaks = append(breaks, fmt.Errorf("%s breaks the release: %s", strings.TrimPrefix(pkg.Path(), module), change.Message))
		}
	}
	return errors.Join(breaks...)
}
