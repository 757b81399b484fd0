// Leadline finds the best safe setting of an expensive simulator from a few runs.
// Run "leadline help" for its commands.
package main

import (
	"os"

	"github.com/leadline-opt/leadline/clients/internal/cli"
)

func main() {
	os.Exit(cli.Main(os.Args[1:]))
}
