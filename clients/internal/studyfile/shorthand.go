package studyfile

import (
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/leadline-opt/leadline/clients/internal/table"
)

// isLimit reports whether a field may be written as a limit on the command line is, such as 5%.
// Elsewhere a percentage would more likely be meant as relative to something.
func isLimit(field protoreflect.FieldDescriptor) bool {
	return slices.Contains([]protoreflect.Name{"Constraint", "TradeOff"}, field.Parent().Name()) || field.Name() == "certainty"
}

// mayStandAlone reports whether one item may stand for a list of it.
func mayStandAlone(field protoreflect.FieldDescriptor, node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && slices.Contains([]protoreflect.Name{"constraints", "conditions", "for_each"}, field.Name())
}

// constraint reads one that is written as on the command line, such as "risk <= 0.05".
func (f *File) constraint(node *yaml.Node, into proto.Message) error {
	constraint, err := table.ParseConstraint(node.Value)
	if err != nil {
		return f.errorAt(node, "%v", err)
	}
	proto.Merge(into, constraint)
	return nil
}

// pointsTable reads the study's points from the table that a node names, beside the study file.
func (f *File) pointsTable(node *yaml.Node) (err error) {
	path := node.Value
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(f.Path), strings.ReplaceAll(path, `\`, "/"))
	}
	if len(f.Study.GetParameters()) == 0 {
		return f.errorAt(node, "points names a table, so parameters must name its columns")
	}
	if f.Study.Points, err = table.ReadCells(path, f.Study.GetParameters()); err != nil {
		return f.errorAt(node, "points: %v", err)
	}
	return nil
}
