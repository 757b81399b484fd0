package studyfile

import (
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/server/spec"
)

// mainKeys has the settings that may be written as one value, and the key that it stands for.
var mainKeys = map[protoreflect.Name]string{"across": "parameter", "iterations": "full"}

// isLimit reports whether a field may be written as a limit on the command line is, such as 5%.
// Elsewhere a percentage would more likely be meant as relative to something.
func isLimit(field protoreflect.FieldDescriptor) bool {
	return slices.Contains([]protoreflect.Name{"Constraint", "TradeOffLimits", "WeightsEntry"}, field.Parent().Name()) || field.Name() == "certainty"
}

// mayStandAlone reports whether one item may stand for a list of it.
func mayStandAlone(field protoreflect.FieldDescriptor, node *yaml.Node) bool {
	return node.Kind != yaml.SequenceNode && field.Name() == "constraints" ||
		node.Kind == yaml.ScalarNode && (field.Name() == "conditions" || field.Name() == "for_each")
}

// constraint reads one that is written as on the command line, such as "risk <= 0.05".
func (f *File) constraint(node *yaml.Node, into proto.Message) error {
	constraint, err := spec.ParseConstraint(node.Value)
	if err != nil {
		return f.errorAt(node, "%v", err)
	}
	proto.Merge(into, constraint)
	return nil
}

func mapping(keysAndValues ...*yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.MappingNode, Line: keysAndValues[len(keysAndValues)-1].Line, Content: keysAndValues}
}

// sortLabels gives the form of the API to each point that is written as one set of values, such as
// {rule: A, F: 0.3}, with or without "parameters:" before it.
func (f *File) sortLabels(list *yaml.Node) {
	labelled, conditional := map[string]bool{}, map[string]bool{}
	for _, parameter := range f.Study.GetParameters() {
		labelled[parameter.GetName()] = len(parameter.GetLabels()) > 0
		conditional[parameter.GetName()] = parameter.GetOnlyFor() != nil && !slices.Contains(parameter.GetLabels(), "NA")
	}
	for i, point := range list.Content {
		if point = resolve(point); point.Kind == yaml.MappingNode && len(point.Content) == 2 && point.Content[0].Value == "parameters" &&
			resolve(point.Content[1]).Kind == yaml.MappingNode {
			point = resolve(point.Content[1])
		}
		if point.Kind != yaml.MappingNode || list.Kind != yaml.SequenceNode {
			continue
		}
		parts := map[bool]*yaml.Node{false: {Kind: yaml.MappingNode, Line: point.Line}, true: {Kind: yaml.MappingNode, Line: point.Line}}
		for pair := range slices.Chunk(point.Content, 2) {
			isLabel, known := labelled[pair[0].Value]
			if !known || resolve(pair[1]).Kind != yaml.ScalarNode {
				parts = nil
				break
			}
			if value := resolve(pair[1]); conditional[pair[0].Value] && (value.Tag == "!!null" || value.Value == "NA" || value.Value == "") {
				continue
			}
			parts[isLabel].Content = append(parts[isLabel].Content, pair...)
		}
		if parts != nil {
			list.Content[i] = mapping(&yaml.Node{Value: "parameters", Line: point.Line}, parts[false], &yaml.Node{Value: "labels", Line: point.Line}, parts[true])
		}
	}
}

// pointsTable reads the study's points from the table that a node names, beside the study file.
func (f *File) pointsTable(node *yaml.Node) (err error) {
	if f.alone {
		return f.errorAt(node, "points names a table, which only the leadline program on your own machine can read")
	}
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
