package studyfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

var (
	// The parser takes only version 1.1, but the versions differ in types, which the fields decide here.
	versionLine = regexp.MustCompile(`(?m)^%YAML[ \t]+1\.\d+`)
	tabIndent   = regexp.MustCompile(`(?m)^[ -]*\t[ \t]*[^\s#]`)
	// Word processors and web pages put no-break spaces where YAML needs plain ones.
	oddSpace = regexp.MustCompile(`(?m)(^[ -]*|^[^#\n"']*[:,] ?)[\x{a0}\x{2007}\x{202f}\x{3000}]`)

	// What comes along when a file is copied from a page, or written as JSON with comments.
	codeFence   = regexp.MustCompile("(?m)^```\\w*[ \t]*$")
	commentLine = regexp.MustCompile(`(?m)^[ \t]*//.*`)

	// YAML has its own use for ": " anywhere, and between braces for brackets and commas.
	spoiltFormula = regexp.MustCompile(`(?m)^statistics:[ \t]*\{[^}]*\(|: +[a-z]+\([^"'#\n]*\[\d+ *: `)

	errEmpty = errors.New(`it is empty; "leadline init" writes a study file to begin from`)
)

const formulaAdvice = `put it in quotes, as in risk: "max(mean(ssb[2029:2038] < 107000, iter))"`

// parseTree parses JSON or YAML.
func parseTree(text string) (*yaml.Node, error) {
	if strings.HasPrefix(text, "```") {
		text = codeFence.ReplaceAllString(text, "")
	}
	// YAML is only nearly a superset of JSON: it lacks some escapes, and tabs in some places.
	if text := commentLine.ReplaceAllString(text, ""); json.Valid([]byte(text)) {
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.UseNumber()
		return (&jsonTree{decoder: decoder, text: []byte(text), line: 1}).next()
	}
	decoder := yaml.NewDecoder(strings.NewReader(versionLine.ReplaceAllString(text, "#")))
	var document, second yaml.Node
	switch err := decoder.Decode(&document); {
	case errors.Is(err, io.EOF):
		return nil, errEmpty
	case err != nil:
		if line := firstLine(tabIndent, text); line > 0 && readsWithoutTabs(text, err) {
			return nil, fmt.Errorf("line %d is indented with a tab, which YAML does not allow; indent with spaces", line)
		}
		if line := firstLine(spoiltFormula, text); line > 0 {
			return nil, fmt.Errorf("%s\nIf the formula in line %d is the cause, %s", strings.TrimPrefix(err.Error(), "yaml: "), line, formulaAdvice)
		}
		return nil, errors.New(strings.TrimPrefix(err.Error(), "yaml: "))
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) && (err != nil || !isNull(second.Content[0])) {
		return nil, errors.New("it goes on after the end of its study; a file holds one")
	}
	return document.Content[0], nil
}

// readsWithoutTabs reports whether spaces in place of tabs get the parser past an error.
func readsWithoutTabs(text string, failure error) bool {
	err := yaml.Unmarshal([]byte(strings.ReplaceAll(versionLine.ReplaceAllString(text, "#"), "\t", "  ")), new(yaml.Node))
	return err == nil || err.Error() != failure.Error()
}

// withOddSpaces adds to an error what may be its unseen cause.
func withOddSpaces(err error, text string) error {
	if line := firstLine(oddSpace, text); line > 0 {
		return fmt.Errorf("%w\nLine %d has a no-break space, as text copied from a page often does; type a plain one", err, line)
	}
	return err
}

// firstLine returns the line of a pattern's first match, or 0.
func firstLine(pattern *regexp.Regexp, text string) int {
	if match := pattern.FindStringIndex(text); match != nil {
		return 1 + strings.Count(text[:match[0]], "\n")
	}
	return 0
}

// A jsonTree gives valid JSON the form of parsed YAML.
type jsonTree struct {
	decoder *json.Decoder
	text    []byte
	// The decoder's last token ends at offset, in line.
	offset int64
	line   int
}

func (t *jsonTree) token() (json.Token, error) {
	token, err := t.decoder.Token()
	t.line += bytes.Count(t.text[t.offset:t.decoder.InputOffset()], []byte("\n"))
	t.offset = t.decoder.InputOffset()
	return token, err
}

func (t *jsonTree) next() (*yaml.Node, error) {
	token, err := t.token()
	if err != nil {
		return nil, err
	}
	node := &yaml.Node{Kind: yaml.ScalarNode, Line: t.line}
	switch token {
	case nil:
		node.Tag, node.Value = "!!null", "null"
		return node, nil
	case json.Delim('{'):
		node.Kind = yaml.MappingNode
	case json.Delim('['):
		node.Kind = yaml.SequenceNode
	default:
		node.Value = fmt.Sprint(token)
		return node, nil
	}
	for t.decoder.More() {
		item, err := t.next()
		if err != nil {
			return nil, err
		}
		node.Content = append(node.Content, item)
	}
	_, err = t.token()
	return node, err
}
