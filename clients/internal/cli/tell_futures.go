package cli

import (
	"errors"
	"fmt"
	"iter"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/clients/internal/table"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// partBytes is about how much of a long table goes into one request.
const partBytes = 8 << 20

// tellFutures stores a long table, which may be too large for one request or for memory.
func (f tellFlags) tellFutures(cmd *cobra.Command, s session, path string) error {
	candidates, err := s.candidates(cmd.Context(), leadlinev1.CandidateState_CANDIDATE_STATE_UNSPECIFIED)
	if err != nil {
		return err
	}
	f.table.Asked = map[string]*leadlinev1.Candidate{}
	for _, candidate := range candidates {
		f.table.Asked[candidate.GetId()] = candidate
	}
	if f.cell != "" {
		if f.table.Cell, err = parsePoint(s.study, "--cell", f.cell); err != nil {
			return err
		}
	}
	futures, err := readFutures(cmd, path, s.study, f.table)
	if err != nil {
		return err
	}
	defer futures.Close()
	return f.store(cmd, s, tableName(path), inParts(tableName(path), futures), candidates)
}

// inParts yields a table's rows in parts that each fit a request, and last the faults of any others.
func inParts(name string, futures *table.Futures) iter.Seq2[[]table.Row, error] {
	return func(yield func([]table.Row, error) bool) {
		var part []table.Row
		var faults []error
		size, faulty := 0, 0
		for row, err := range futures.All() {
			if err != nil {
				if faulty++; faulty <= cellsShown {
					faults = append(faults, fmt.Errorf("%s: %w", name, err))
				}
				continue
			}
			if part, size = append(part, row), size+proto.Size(row.Observation); size >= partBytes {
				if !yield(part, nil) {
					return
				}
				part, size = nil, 0
			}
		}
		if faulty > cellsShown {
			faults = append(faults, fmt.Errorf("%s: and %d more cells have faults", name, faulty-cellsShown))
		}
		yield(part, errors.Join(faults...))
	}
}
