package studyfile

import (
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/leadline-opt/leadline/clients/internal/table"
)

// spellOut rewrites the brief forms that a file shares with Python's keywords into the API's own:
// maximize, minimize, batch_size, budget and seed at the top, parameters by their names, and points
// without parameters.
func spellOut(root *yaml.Node) *yaml.Node {
	if root.Kind != yaml.MappingNode {
		return root
	}
	study, strategy := &yaml.Node{Kind: yaml.MappingNode, Line: root.Line, Style: root.Style}, []*yaml.Node(nil)
	for pair := range slices.Chunk(root.Content, 2) {
		key, value := pair[0], resolve(pair[1])
		switch {
		case isNull(value):
		case key.Value == "maximize" || key.Value == "minimize":
			key, value = word("objective", key), mapping(word("metric", key), value, word("goal", key), key)
		case key.Value == "batch_size" || key.Value == "budget" || key.Value == "seed":
			strategy = append(strategy, key, value)
			continue
		case key.Value == "parameters" && value.Kind == yaml.MappingNode:
			value = parametersByName(value)
		case key.Value == points && value.Kind == yaml.SequenceNode && valueOf(root, "parameters") == nil:
			study.Content = append(study.Content, word("parameters", key), parametersOf(value))
		}
		study.Content = append(study.Content, key, value)
	}
	if own := valueOf(study, "strategy"); own != nil {
		own.Content = append(own.Content, strategy...)
	} else if strategy != nil {
		study.Content = append(study.Content, word("strategy", strategy[0]), mapping(strategy...))
	}
	return study
}

// parametersByName turns {F: [0.1, 0.2], B: {min: 1, max: 9}} into a list of parameters.
func parametersByName(byName *yaml.Node) *yaml.Node {
	list := &yaml.Node{Kind: yaml.SequenceNode, Line: byName.Line}
	for pair := range slices.Chunk(byName.Content, 2) {
		name, form := pair[0], resolve(pair[1])
		parameter := mapping(word("name", name), name)
		switch {
		case form.Kind == yaml.MappingNode:
			parameter.Content, parameter.Style = append(parameter.Content, form.Content...), form.Style
		case form.Kind == yaml.ScalarNode: // The dash before a single parameter is missing.
			return byName
		case slices.ContainsFunc(form.Content, isWord):
			parameter.Content = append(parameter.Content, word("labels", name), form)
		default:
			parameter.Content = append(parameter.Content, word("values", name), form)
		}
		list.Content = append(list.Content, parameter)
	}
	return list
}

// parametersOf returns the parameters that some points name. One with any text among its values has labels.
func parametersOf(points *yaml.Node) *yaml.Node {
	list := &yaml.Node{Kind: yaml.SequenceNode, Line: points.Line}
	columns, seen := map[string]*yaml.Node{}, map[[2]string]bool{}
	for _, point := range points.Content {
		for pair := range slices.Chunk(flat(resolve(point)), 2) {
			name, value := pair[0], resolve(pair[1])
			if columns[name.Value] == nil {
				columns[name.Value] = &yaml.Node{Kind: yaml.SequenceNode, Line: name.Line}
				list.Content = append(list.Content, mapping(word("name", name), name))
			}
			if level := [2]string{name.Value, value.Value}; !seen[level] {
				columns[name.Value].Content, seen[level] = append(columns[name.Value].Content, value), true
			}
		}
	}
	for _, parameter := range list.Content {
		if column := columns[parameter.Content[1].Value]; slices.ContainsFunc(column.Content, isWord) {
			parameter.Content = append(parameter.Content, word("labels", column), column)
		}
	}
	return list
}

// flat returns the names and values of a point, whether or not they stand under parameters and labels.
func flat(point *yaml.Node) (pairs []*yaml.Node) {
	for _, key := range []string{"parameters", "labels"} {
		if part := valueOf(point, key); part != nil && part.Kind == yaml.MappingNode {
			pairs = append(pairs, part.Content...)
		}
	}
	if pairs == nil && point.Kind == yaml.MappingNode {
		return point.Content
	}
	return pairs
}

// valueOf returns the value of a mapping's key, or nil.
func valueOf(node *yaml.Node, key string) *yaml.Node {
	for i := 0; node.Kind == yaml.MappingNode && i < len(node.Content); i += 2 {
		if value := resolve(node.Content[i+1]); node.Content[i].Value == key && !isNull(value) {
			return value
		}
	}
	return nil
}

func word(text string, beside *yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Value: text, Line: beside.Line}
}

func isWord(node *yaml.Node) bool {
	return resolve(node).Kind == yaml.ScalarNode && !table.IsNumber(plainDigits.Replace(resolve(node).Value))
}
