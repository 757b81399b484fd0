package archive

import (
	"archive/zip"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// These bound what an archive may unpack to. Digits shrink by about half, and constants by far more.
const (
	maxRecordBytes   = 256 << 20
	maxUnpackedBytes = 16 << 30
	maxLineBytes     = 1 << 20 // of a table of series
)

func damaged(format string, args ...any) error {
	return &refusal.Error{Code: codes.InvalidArgument, Field: "archive", Reason: "is damaged: " + fmt.Sprintf(format, args...)}
}

// Read returns the records of an archive whose every file has the digest that its manifest states.
// No file is ever unpacked to a disk.
func Read(content []byte) (r ledger.Records, err error) {
	files, err := verified(content)
	if err != nil {
		return r, err
	}
	studies, err1 := readMessages[pb.Study](files, studyFile)
	provenance, err2 := readMessages[pb.Provenance](files, provenanceFile)
	candidates, err3 := readMessages[pb.Candidate](files, candidatesFile)
	observations, err4 := readMessages[pb.Observation](files, observationsFile)
	if err := cmp.Or(err1, err2, err3, err4); err != nil {
		return r, err
	}
	if len(studies) != 1 || len(provenance) != 1 {
		return r, damaged("%s and %s must have one line each", studyFile, provenanceFile)
	}
	r = ledger.Records{Study: studies[0], Candidates: candidates, Observations: observations, Provenance: provenance[0]}

	readers := map[bool]*seriesReader{}
	for withdrawn, name := range map[bool]string{false: seriesFile, true: withdrawnFile} {
		if blocks := r.Blocks(withdrawn); len(blocks) > 0 {
			rows, err := open(files, name, maxUnpackedBytes)
			if err != nil {
				return r, err
			}
			if readers[withdrawn], err = newSeriesReader(name, &shortLines{Reader: rows}, r.Study, blocks); err != nil {
				return r, err
			}
		}
	}
	r.Values = func(o *pb.Observation) ([]*pb.Series, error) { return readers[study.Withdrawn(o)].values(o) }
	return r, nil
}

// shortLines keeps a reader of CSV from gathering a whole file into one field. No field of a table of
// series has a line break, so an odd number of quotes on a line is a fault too.
type shortLines struct {
	io.Reader
	length, quotes int
}

func (s *shortLines) Read(p []byte) (int, error) {
	n, err := s.Reader.Read(p)
	for line := range bytes.Lines(p[:n]) {
		s.length, s.quotes = s.length+len(line), s.quotes+bytes.Count(line, []byte{'"'})
		if ended := line[len(line)-1] == '\n'; s.length > maxLineBytes || ended && s.quotes%2 == 1 {
			return 0, errors.New("a row does not end")
		} else if ended {
			s.length, s.quotes = 0, 0
		}
	}
	return n, err
}

func open(files map[string]*zip.File, name string, limit uint64) (io.Reader, error) {
	f := files[name]
	if f == nil {
		return nil, damaged("it lacks %s", refusal.Quote(name))
	} else if f.UncompressedSize64 > limit { // The zip reader stops at the stated size.
		return nil, refusal.Invalid("archive", "has %d bytes in %s; the limit is %d", f.UncompressedSize64, refusal.Quote(name), limit)
	}
	content, err := f.Open() // It reads from memory, so there is nothing to close.
	if err != nil {
		return nil, damaged("%s cannot be read: %v", refusal.Quote(name), err)
	}
	return content, nil
}

// verified returns the files of an archive, by name.
func verified(content []byte) (map[string]*zip.File, error) {
	zipped, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, refusal.Invalid("archive", "is not a whole zip file; it may have been cut short")
	}
	files := map[string]*zip.File{}
	for _, f := range zipped.File {
		if files[f.Name] != nil {
			return nil, damaged("it has %s twice", refusal.Quote(f.Name))
		} else if !f.FileInfo().IsDir() {
			files[f.Name] = f
		}
	}
	m, err := readManifest(files)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if name != manifestFile && m.SHA256[name] == "" {
			return nil, damaged("it has the file %s, which its manifest does not list", refusal.Quote(name))
		}
	}
	room := uint64(maxUnpackedBytes)
	for _, name := range slices.Sorted(maps.Keys(m.SHA256)) {
		f, err := open(files, name, room)
		if err != nil {
			return nil, err
		}
		digest := sha256.New()
		if _, err := io.Copy(digest, f); err != nil || hex.EncodeToString(digest.Sum(nil)) != m.SHA256[name] {
			return nil, damaged("%s has changed since the archive was made", refusal.Quote(name))
		}
		room -= files[name].UncompressedSize64
	}
	return files, nil
}

func readManifest(files map[string]*zip.File) (m manifest, err error) {
	foreign := refusal.Invalid("archive", `is not one of Leadline's: it lacks the %s that "leadline archive" writes`, manifestFile)
	if files[manifestFile] == nil {
		return m, foreign
	}
	content, err := readAll(files, manifestFile)
	switch {
	case err != nil:
		return m, err
	case json.Unmarshal(content, &m) != nil || m.Format < 1:
		return m, foreign
	case m.Format > format:
		return m, refusal.Invalid("archive", "has format %d, from Leadline %s; this one reads up to format %d, so upgrade it", m.Format, refusal.Quote(m.Version), format)
	}
	return m, nil
}

func readAll(files map[string]*zip.File, name string) ([]byte, error) {
	f, err := open(files, name, maxRecordBytes)
	if err != nil {
		return nil, err
	}
	content, err := io.ReadAll(f)
	if err != nil {
		return nil, damaged("%s cannot be read: %v", name, err)
	}
	return content, nil
}

// readMessages undoes messages. A field that it does not know is an error, since it would be lost.
func readMessages[T any, M interface {
	*T
	proto.Message
}](files map[string]*zip.File, name string) (all []M, err error) {
	content, err := readAll(files, name)
	for line := range bytes.Lines(content) {
		m := M(new(T))
		if len(all) == ledger.MaxRecords {
			return nil, damaged("%s has more than %d lines", name, ledger.MaxRecords)
		} else if err := protojson.Unmarshal(line, m); err != nil {
			return nil, refusal.Invalid("archive", "is damaged, or from a newer Leadline: line %d of %s cannot be read: %v", len(all)+1, name, err)
		}
		all = append(all, m)
	}
	return all, err
}
