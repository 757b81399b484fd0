package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/table"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// readTable reads a table from a file, or from standard input for "-", and shows the reader's notes.
// With an error it returns the rows that have no fault.
func readTable(cmd *cobra.Command, path string, study *leadlinev1.Study, options table.Options) ([]table.Row, error) {
	var results *table.Results
	var err error
	if path == "-" {
		results, err = table.Read(cmd.InOrStdin(), study, options)
	} else {
		results, err = table.ReadFile(path, study, options)
	}
	if results == nil {
		return nil, err
	}
	for _, note := range results.Notes {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s\n", tableName(path), note)
	}
	return results.Rows, err
}

func tableName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}
