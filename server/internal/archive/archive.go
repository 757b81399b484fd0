// Package archive writes a whole study as one zip file in open formats, and reads it back.
//
// The files at the top are for people. What is restored is the messages under records, as JSON, and
// the values of the series, which stand only in CSV. The manifest has the digest of every other file.
package archive

import (
	"archive/zip"
	"compress/flate"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"time"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/ledger"
)

// The files of an archive. Their names and forms are promised for good, under the manifest's format.
const (
	manifestFile     = "manifest.json"
	studyFile        = "records/study.json"
	candidatesFile   = "records/candidates.jsonl"
	observationsFile = "records/observations.jsonl"
	provenanceFile   = "records/provenance.json"
	seriesFile       = "series.csv"
	withdrawnFile    = "records/withdrawn-series.csv"
)

// format is the newest that this release can read, and the one that it writes.
const format = 1

// MaxBytes bounds an archive that is restored, since it is held in memory meanwhile.
const MaxBytes = 1 << 30

type manifest struct {
	Format  int               `json:"leadline_archive"`
	Version string            `json:"leadline_version"`
	SHA256  map[string]string `json:"sha256"`
}

// An Extras is what an archive holds besides the records.
type Extras struct {
	// Version is that of Leadline, and Time when the archive is made.
	Version string
	Time    time.Time
	Result  *pb.Result
	Report  []byte
}

type file struct {
	name  string
	write func(io.Writer) error
}

// Write writes the archive of a study.
func Write(w io.Writer, r ledger.Records, extras Extras) error {
	whole := func(content []byte) func(io.Writer) error {
		return func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		}
	}
	files := []file{
		{"README.txt", whole(readme(r, extras))},
		{"study.yaml", func(w io.Writer) error { return writeStudyFile(w, r.Study) }},
		{"report.html", whole(extras.Report)},
		{"result.json", messages(extras.Result)},
		{"runs.csv", table(runRows(r))},
		{"simulators.csv", table(simulatorRows(r.Provenance))},
		{"controls.csv", table(controlRows(r))},
		{studyFile, messages(r.Study)},
		{candidatesFile, messages(r.Candidates...)},
		{observationsFile, messages(r.Observations...)},
		{provenanceFile, messages(r.Provenance)},
	}
	for withdrawn, name := range []string{seriesFile, withdrawnFile} {
		if blocks := r.Blocks(withdrawn == 1); len(blocks) > 0 {
			files = append(files, file{name, func(w io.Writer) error { return writeSeries(w, r, blocks) }})
		}
	}
	m := manifest{Format: format, Version: extras.Version, SHA256: map[string]string{}}
	files = append(files, file{manifestFile, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(m)
	}})

	zipped := zip.NewWriter(w)
	// Digits hardly shrink further at the default level, which takes several times as long.
	zipped.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	for _, f := range files {
		entry, err := zipped.CreateHeader(&zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: extras.Time})
		if err != nil {
			return err
		}
		digest := sha256.New()
		if err := f.write(io.MultiWriter(entry, digest)); err != nil {
			return err
		}
		m.SHA256[f.name] = hex.EncodeToString(digest.Sum(nil))
	}
	return zipped.Close()
}

var asJSON = protojson.MarshalOptions{UseProtoNames: true}

// messages writes each as one line of JSON.
func messages[M proto.Message](all ...M) func(io.Writer) error {
	return func(w io.Writer) error {
		for _, m := range all {
			line, err := asJSON.Marshal(m)
			if err != nil {
				return err
			}
			// The encoder compacts the line, to which protojson adds spaces at random.
			encoder := json.NewEncoder(w)
			encoder.SetEscapeHTML(false)
			if err := encoder.Encode(json.RawMessage(line)); err != nil {
				return err
			}
		}
		return nil
	}
}

// writeStudyFile writes the settings as a user would.
func writeStudyFile(w io.Writer, settings *pb.Study) error {
	settings = proto.CloneOf(settings)
	settings.CreateTime = nil
	text, err := asJSON.Marshal(settings)
	if err != nil {
		return err
	}
	var document yaml.Node
	if err := yaml.Unmarshal(text, &document); err != nil {
		_, err = w.Write(text) // JSON may have characters that YAML would want escaped.
		return err
	}
	var unflow func(*yaml.Node)
	unflow = func(node *yaml.Node) {
		if node.Kind != yaml.SequenceNode || len(node.Content) == 0 || node.Content[0].Kind != yaml.ScalarNode {
			node.Style = 0
		}
		for _, child := range node.Content {
			unflow(child)
		}
	}
	unflow(&document)
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	return errors.Join(encoder.Encode(&document), encoder.Close())
}
