// Package studyfile reads a study from YAML or JSON.
//
// A file has the fields of the Study message, and follows it as it grows. An enum value may go
// without its prefix, as in "classic". Every error gives its line.
package studyfile

import (
	_ "embed" // for Starter
	"errors"
	"fmt"
	"os"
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
	// alone says that the file came from elsewhere, and may name no other.
	alone bool
}

// Read reads a study file. Whether its values make sense together is for the server to say.
func Read(path string) (*File, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parse(path, text)
}

// Parse reads the content of a study file that came from another machine.
func Parse(name string, content []byte) (*leadlinev1.Study, error) {
	file, err := (&File{Path: name, alone: true}).read(content)
	if err != nil {
		return nil, err
	}
	return file.Study, nil
}

func parse(path string, content []byte) (*File, error) { return (&File{Path: path}).read(content) }

func (f *File) read(content []byte) (*File, error) {
	text, err := charset.Decode(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	root, err := parseTree(text)
	if err != nil {
		return nil, withOddSpaces(fmt.Errorf("%s: %w", f.Path, err), text)
	}
	if size(root, map[*yaml.Node]int{}) > maxValues {
		return nil, fmt.Errorf("%s: it holds more than %d values, counting those that aliases repeat", f.Path, maxValues)
	}
	f.Study, f.lines = &leadlinev1.Study{}, map[string]int{}
	if err := f.study(spellOut(root)); err != nil {
		return nil, withOddSpaces(err, text)
	}
	return f, nil
}

// maxValues is above the largest list of points, and bounds what a small file can make of aliases.
const maxValues = 10_000_000

func size(node *yaml.Node, known map[*yaml.Node]int) int {
	if node = resolve(node); known[node] > 0 {
		return known[node]
	}
	if node.Anchor != "" {
		known[node] = 1 // It may hold an alias of itself.
	}
	total := 1
	for _, child := range node.Content {
		total = min(total+size(child, known), maxValues+1)
	}
	if node.Anchor != "" {
		known[node] = total
	}
	return total
}

// ParseSetting reads a study from one line of a study file, such as "across: {parameter: model}".
// Its errors begin with the source.
func ParseSetting(source, line string) (*leadlinev1.Study, error) {
	file, err := parse(source, []byte(line))
	if err != nil {
		return nil, errors.New(strings.Replace(err.Error(), ": line 1:", ":", 1))
	}
	return file.Study, nil
}

// OverrideStrategy replaces a setting of the file's strategy with one from the command line.
func (f *File) OverrideStrategy(field protoreflect.FieldDescriptor, value protoreflect.Value) {
	if f.Study.GetStrategy() == nil {
		f.Study.Strategy = &leadlinev1.Strategy{}
	}
	f.Study.GetStrategy().ProtoReflect().Set(field, value)
	f.lines["strategy."+string(field.Name())] = 0
}

// OverrideName replaces the study's name with one from the command line.
func (f *File) OverrideName(name string) { f.Study.Name, f.lines["name"] = name, 0 }

// Locate words the server's refusal of a field, such as "study.parameters[1].step", with the file
// and the line that it came from.
func (f *File) Locate(field, reason string) string {
	if request, inStudy, _ := strings.Cut(field, "."); inStudy != "" && (request == "study" || request == "settings") {
		field = inStudy
	}
	for path := field; path != ""; path = path[:max(0, strings.LastIndexAny(path, ".["))] {
		switch line, ok := f.lines[path]; {
		case ok && line == 0:
			return fmt.Sprintf("on the command line: %s %s", field, reason)
		case ok:
			return fmt.Sprintf("%s: line %d: %s %s", f.Path, line, field, reason)
		}
	}
	return fmt.Sprintf("%s: %s %s", f.Path, field, reason)
}
