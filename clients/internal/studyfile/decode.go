package studyfile

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/leadline-opt/leadline/clients/internal/words"
	"github.com/leadline-opt/leadline/server/spec"
)

// createTime is the server's to set. A study that was saved from the API has it.
const createTime = "create_time"

const points = "points"

func (f *File) errorAt(node *yaml.Node, format string, args ...any) error {
	return fmt.Errorf("%s: line %d: %s", f.Path, node.Line, fmt.Sprintf(format, args...))
}

func resolve(node *yaml.Node) *yaml.Node { return cmp.Or(node.Alias, node) }

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }

// pairs calls visit with each key and value of a mapping.
func (f *File) pairs(node *yaml.Node, path string, visit func(key, value *yaml.Node) error) error {
	if node.Kind != yaml.MappingNode {
		return f.errorAt(node, "%s must be keys with values (key: value), not %s", cmp.Or(path, "a study"), describe(node))
	}
	if err := f.checkCommas(node, cmp.Or(path, "the study")); err != nil {
		return err
	}
	seen := map[string]int{}
	for i := 0; i < len(node.Content); i += 2 {
		key, value := resolve(node.Content[i]), resolve(node.Content[i+1])
		if line, ok := seen[key.Value]; ok {
			return f.errorAt(key, "%q was already given on line %d", key.Value, line)
		}
		seen[key.Value] = key.Line
		if err := visit(key, value); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) study(root *yaml.Node) error {
	study := f.Study.ProtoReflect()
	if err := f.message(root, study, ""); err != nil || f.points == nil {
		return err
	}
	if f.points.Kind == yaml.ScalarNode {
		return f.pointsTable(f.points)
	}
	f.sortLabels(f.points)
	return f.field(f.points, study, study.Descriptor().Fields().ByName(points), points)
}

func (f *File) message(node *yaml.Node, message protoreflect.Message, path string) error {
	fields := message.Descriptor().Fields()
	return f.pairs(node, path, func(key, value *yaml.Node) error {
		field := fields.ByTextName(key.Value)
		if field == nil {
			field = fields.ByJSONName(key.Value)
		}
		if field == nil {
			return f.errorAt(key, "unknown key %q in %s; %s", key.Value, cmp.Or(path, "the study"), adviseKey(key.Value, message.Descriptor()))
		}
		if isNull(value) || field.Name() == createTime {
			return nil
		}
		fieldPath := strings.TrimPrefix(path+"."+string(field.Name()), ".")
		if line, ok := f.lines[fieldPath]; ok {
			return f.errorAt(key, "%q was already given on line %d", field.Name(), line)
		}
		f.lines[fieldPath] = key.Line
		if fieldPath == points {
			f.points = value
			return nil
		}
		return f.field(value, message, field, fieldPath)
	})
}

func (f *File) field(node *yaml.Node, message protoreflect.Message, field protoreflect.FieldDescriptor, path string) error {
	switch {
	case field.IsMap():
		entries := message.Mutable(field).Map()
		return f.pairs(node, path, func(key, item *yaml.Node) error {
			if node.Style&yaml.FlowStyle != 0 && isNull(item) && strings.HasSuffix(key.Value, ")") {
				return f.errorAt(key, "between braces, the comma before %.60q ends a formula; %s", key.Value, formulaAdvice)
			}
			value, err := f.value(item, field.MapValue(), entries.NewValue(), path+"."+key.Value)
			entries.Set(protoreflect.ValueOfString(key.Value).MapKey(), value)
			return err
		})
	case field.IsList():
		return f.list(node, message.Mutable(field).List(), field, path)
	default:
		value, err := f.value(node, field, message.NewField(field), path)
		message.Set(field, value)
		return err
	}
}

func (f *File) list(node *yaml.Node, list protoreflect.List, field protoreflect.FieldDescriptor, path string) error {
	items := node.Content
	switch {
	case mayStandAlone(field, node):
		items = []*yaml.Node{node}
	case node.Kind != yaml.SequenceNode:
		return f.errorAt(node, "%s must be a list ([a, b], or items that start with \"- \"), not %s", path, describe(node))
	case field.Kind() == protoreflect.DoubleKind:
		if err := f.checkCommas(node, path); err != nil {
			return err
		}
	}
	for i, item := range items {
		if i > 0 && field.Name() != "labels" && field.Kind() != protoreflect.DoubleKind && touches(items[i-1], item) {
			return f.errorAt(item, "%s has %.60s,%.60s; %s", path, items[i-1].Value, item.Value, commaAdvice)
		}
		itemPath := fmt.Sprintf("%s[%d]", path, i)
		f.lines[itemPath] = item.Line
		value, err := f.value(resolve(item), field, list.NewElement(), itemPath)
		if err != nil {
			return err
		}
		list.Append(value)
	}
	return nil
}

// value reads one message or scalar. With an error it returns blank, which is the field's zero.
func (f *File) value(node *yaml.Node, field protoreflect.FieldDescriptor, blank protoreflect.Value, path string) (protoreflect.Value, error) {
	if field.Name() == "constraints" && node.Kind == yaml.ScalarNode {
		return blank, f.constraint(node, blank.Message().Interface())
	}
	if key, ok := mainKeys[field.Name()]; ok && node.Kind == yaml.ScalarNode {
		node = mapping(&yaml.Node{Kind: yaml.ScalarNode, Value: key}, node)
	}
	if field.Kind() == protoreflect.MessageKind {
		return blank, f.message(node, blank.Message(), path)
	}
	value, wanted := scalar(node.Value, field)
	if !value.IsValid() && innerComma.MatchString(node.Value) {
		return blank, f.errorAt(node, "%s must be %s, not %s; %s", path, wanted, describe(node), commaAdvice)
	}
	if !value.IsValid() && field.Name() == "values" && node.Kind == yaml.ScalarNode {
		return blank, f.errorAt(node, "%s must be %s, not %s; choices that are text go under \"labels\"", path, wanted, describe(node))
	}
	if node.Kind != yaml.ScalarNode || !value.IsValid() {
		return blank, f.errorAt(node, "%s must be %s, not %s", path, wanted, describe(node))
	}
	return value, nil
}

// Set reads text as a file's value for a scalar field would be read, and sets the field.
func Set(message protoreflect.Message, field protoreflect.FieldDescriptor, text string) error {
	value, wanted := scalar(text, field)
	if !value.IsValid() {
		return fmt.Errorf("it must be %s", wanted)
	}
	message.Set(field, value)
	return nil
}

var plainDigits = strings.NewReplacer("_", "", "−", "-")

// scalar reads text as the field's type, whatever type YAML would give it: a parameter may be
// named no, and 010 is ten. It also says what the field wants. Unfit text gives the invalid Value.
func scalar(text string, field protoreflect.FieldDescriptor) (value protoreflect.Value, wanted string) {
	digits := plainDigits.Replace(text)
	number, err := strconv.ParseFloat(digits, 64)
	if err != nil && isLimit(field) {
		number, err = spec.ParseLimit(text)
	}
	isNumber := err == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
	switch field.Kind() {
	case protoreflect.DoubleKind:
		if isNumber {
			value = protoreflect.ValueOfFloat64(number)
		}
		return value, "a number such as 0.05"
	case protoreflect.Int32Kind:
		if isNumber && number == math.Trunc(number) && math.Abs(number) <= math.MaxInt32 {
			value = protoreflect.ValueOfInt32(int32(number))
		}
		return value, "a whole number below 2^31"
	case protoreflect.Int64Kind:
		if whole, err := strconv.ParseInt(digits, 10, 64); err == nil {
			value = protoreflect.ValueOfInt64(whole)
		} else if isNumber && number == math.Trunc(number) && math.Abs(number) < 1<<53 {
			value = protoreflect.ValueOfInt64(int64(number))
		}
		return value, "a whole number"
	case protoreflect.BoolKind:
		if truth, ok := map[string]bool{"true": true, "yes": true, "false": false, "no": false}[strings.ToLower(text)]; ok {
			value = protoreflect.ValueOfBool(truth)
		}
		return value, "true or false"
	case protoreflect.EnumKind:
		return enumValue(text, field.Enum())
	default:
		return protoreflect.ValueOfString(text), "text"
	}
}

// enumValue accepts PRESET_CLASSIC and classic in any case, and maximise beside maximize.
func enumValue(text string, enum protoreflect.EnumDescriptor) (value protoreflect.Value, wanted string) {
	text = strings.Replace(strings.ToLower(text), "imise", "imize", 1)
	spaced := strings.NewReplacer("_", " ", "-", " ").Replace(text)
	var choices []string
	for i := range enum.Values().Len() {
		option := enum.Values().Get(i)
		short := words.EnumNumber(enum, option.Number())
		if spaced == short || strings.EqualFold(text, string(option.Name())) {
			value = protoreflect.ValueOfEnum(option.Number())
		}
		if option.Number() != 0 {
			choices = append(choices, short)
		}
	}
	return value, "one of " + strings.Join(choices, ", ")
}

func describe(node *yaml.Node) string {
	switch node.Kind {
	case yaml.MappingNode:
		return "keys with values"
	case yaml.SequenceNode:
		return "a list"
	default:
		return fmt.Sprintf("%.60q", node.Value)
	}
}
