// Package studyfile reads a study from YAML or JSON.
//
// A file has the fields of the Study message, and follows it as it grows. An enum value may go
// without its prefix, as in "classic". Every error gives its line.
package studyfile

import (
	_ "embed" // for Starter
	"fmt"
	"os"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/leadline-opt/leadline/clients/internal/charset"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// Starter is a commented study file to begin from.
//
//go:embed starter.yaml
var Starter string

// A File is a study and where each of its settings was written.
type File struct {
	Path  string
	Study *leadlinev1.Study
	lines map[string]int // by field path, such as "parameters[1].step"; 0 for an override
	// points is read last, since the parameters say what it holds.
	points *yaml.Node
}

// Read reads a study file. Whether its values make sense together is for the server to say.
func Read(path string) (*File, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parse(path, text)
}

func parse(path string, content []byte) (*File, error) {
	text, err := charset.Decode(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	root, err := parseTree(text)
	if err != nil {
		return nil, withOddSpaces(fmt.Errorf("%s: %w", path, err), text)
	}
	file := &File{Path: path, Study: &leadlinev1.Study{}, lines: map[string]int{}}
	if err := file.study(root); err != nil {
		return nil, withOddSpaces(err, text)
	}
	return file, nil
}

// OverrideStrategy replaces a setting of the file's strategy with one from the command line.
func (f *File) OverrideStrategy(field protoreflect.FieldDescriptor, value protoreflect.Value) {
	if f.Study.GetStrategy() == nil {
		f.Study.Strategy = &leadlinev1.Strategy{}
	}
	f.Study.GetStrategy().ProtoReflect().Set(field, value)
	f.lines["strategy."+string(field.Name())] = 0
}

var leadingField = regexp.MustCompile(`^(?:study\.|settings\.)?([\w.\[\]]+)`)

// Locate puts the file and line before a message of the server that starts with a field's path.
func (f *File) Locate(message string) string {
	if match := leadingField.FindStringSubmatch(message); match != nil {
		for path := match[1]; path != ""; path = path[:max(0, strings.LastIndexAny(path, ".["))] {
			switch line, ok := f.lines[path]; {
			case ok && line == 0:
				return "on the command line: " + match[1] + message[len(match[0]):]
			case ok:
				return fmt.Sprintf("%s: line %d: %s", f.Path, line, match[1]+message[len(match[0]):])
			}
		}
	}
	return f.Path + ": " + message
}
