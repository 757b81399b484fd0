package table

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
)

// heldBytes is how much of a long table is held in memory, where a value takes about twelve bytes.
var heldBytes = 32 << 20

// A storedRow is what is kept of a row. Its year, series and stratum are indices of the reader's.
type storedRow struct {
	line, year, series, stratum int
	future                      int32
	values                      []float64
}

// A rowStore sorts rows into piles, and moves them to a temporary file whenever it holds too many.
type rowStore struct {
	piles []*pile
	held  int
	file  *os.File
	size  int64
	// values is room for those of one row.
	values []float64
}

// A pile holds some rows in their order: first in parts of the file, and then in memory.
type pile struct {
	parts []filePart
	held  []byte
}

type filePart struct {
	offset int64
	length int
}

func (s *rowStore) newPile() *pile {
	s.piles = append(s.piles, &pile{})
	return s.piles[len(s.piles)-1]
}

func (s *rowStore) add(p *pile, row storedRow) error {
	s.held, s.values = s.held-len(p.held), row.values
	for _, n := range [...]int{row.line, row.year, row.series, row.stratum, int(row.future), len(row.values)} {
		p.held = binary.AppendUvarint(p.held, uint64(n))
	}
	for _, value := range row.values {
		p.held = binary.LittleEndian.AppendUint64(p.held, math.Float64bits(value))
	}
	if s.held += len(p.held); s.held < heldBytes {
		return nil
	}
	if err := s.spill(); err != nil {
		return fmt.Errorf("the table is too large to sort in memory, and the folder for temporary files (TMPDIR) cannot take it: %w", err)
	}
	return nil
}

func (s *rowStore) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "leadline-table-"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // Where an open file may be removed, not even a crash leaves it behind.
	}
	for _, p := range s.piles {
		if len(p.held) == 0 {
			continue
		}
		if _, err := s.file.Write(p.held); err != nil {
			return err
		}
		p.parts = append(p.parts, filePart{s.size, len(p.held)})
		s.size, p.held = s.size+int64(len(p.held)), nil
	}
	s.held = 0
	return nil
}

// each visits the rows of some piles until visit fails. A row's values last until the next.
func (s *rowStore) each(piles []*pile, visit func(storedRow) error) error {
	var buffer []byte
	for _, p := range piles {
		for _, part := range p.parts {
			buffer = slices.Grow(buffer[:0], part.length)[:part.length]
			if _, err := s.file.ReadAt(buffer, part.offset); err != nil {
				return err
			}
			if err := decodeRows(buffer, visit); err != nil {
				return err
			}
		}
		if err := decodeRows(p.held, visit); err != nil {
			return err
		}
	}
	return nil
}

func decodeRows(encoded []byte, visit func(storedRow) error) error {
	next := func() int {
		n, length := binary.Uvarint(encoded)
		encoded = encoded[length:]
		return int(n)
	}
	var values []float64
	for len(encoded) > 0 {
		row := storedRow{line: next(), year: next(), series: next(), stratum: next(), future: int32(next())}
		values = values[:0]
		for range next() {
			values, encoded = append(values, math.Float64frombits(binary.LittleEndian.Uint64(encoded))), encoded[8:]
		}
		row.values = values
		if err := visit(row); err != nil {
			return err
		}
	}
	return nil
}

func (s *rowStore) close() {
	if s.file != nil {
		s.file.Close()
		_ = os.Remove(s.file.Name()) // It is gone already, except on Windows.
	}
}
