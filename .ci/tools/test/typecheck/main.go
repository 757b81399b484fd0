// Typecheck checks that the binary and its tests for Windows are valid on other systems, each given
// as GOOS/GOARCH. It takes seconds where cross-compiling every dependency takes minutes.
package main

import (
	"log"
	"os"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	log.SetFlags(0)
	for _, platform := range os.Args[1:] {
		system, architecture, _ := strings.Cut(platform, "/")
		loaded, err := packages.Load(&packages.Config{
			Mode:  packages.LoadAllSyntax,
			Tests: true,
			Env:   append(os.Environ(), "GOOS="+system, "GOARCH="+architecture, "CGO_ENABLED=0"),
		}, "github.com/leadline-opt/leadline/clients/cmd/leadline", "github.com/leadline-opt/leadline/integration/windows")
		if err != nil {
			log.Fatal(err)
		}
		if packages.PrintErrors(loaded) > 0 {
			log.Fatalf("leadline does not build for %s", platform)
		}
	}
}
