package runner

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strconv"
)

// maxDepth bounds the nesting of a value amid other text, and so the time lost on brackets that
// are never closed.
const maxDepth = 32

var byteOrderMark = []byte("\uFEFF")

// An object is a decoded JSON object whose numbers are json.Number.
type object = map[string]any

// A jsonValue is an object, or an array of objects, with its place in a text.
type jsonValue struct {
	document   any
	start, end int
}

// scanJSON returns the outermost values of a text, wherever they stand: spread over lines, or after
// other words.
func scanJSON(text []byte) []jsonValue {
	var values []jsonValue
	for start := 0; start < len(text); start++ {
		if text[start] != '{' && text[start] != '[' {
			continue
		}
		end := start + bracketedLength(text[start:])
		if document := decodeJSON(text[start:end]); document != nil {
			values = append(values, jsonValue{document, start, end})
			start = end - 1
		} else if text[start] == '{' && end > start {
			start = end - 1 // What is nested in a broken object must not pass for the whole.
		}
	}
	return values
}

// bracketedLength returns the length of the object or array of objects with which a text seems to
// start, or 0.
func bracketedLength(text []byte) int {
	depth, quoted, keyed := 0, false, false
	for i := 0; i < len(text) && depth <= maxDepth; i++ {
		switch b := text[i]; {
		case quoted && b == '\\':
			i++
		case quoted && b == '\n':
			return 0
		case b == '"':
			quoted, keyed = !quoted, true
		case quoted || b <= ' ':
		case b == '{' || b == '[':
			depth++
		case !keyed:
			return 0
		case b == '}' || b == ']':
			if depth--; depth == 0 {
				if !bytes.ContainsRune(text[:i], '{') {
					return 0
				}
				return i + 1
			}
		}
	}
	return 0
}

// looseToken matches a string, or what scripts print though JSON does not allow it: a comma after
// the last item, and numbers such as NaN, -nan, NA, Inf, Infinity, .5 or +1.
var looseToken = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|,\s*[}\]]|[-+]?(?i:nan|na|infinity|inf)\b|[-+]?[\d.]+(?:[eE][-+]?\d+)?`)

// decodeJSON decodes text that is one JSON value, or returns nil.
func decodeJSON(text []byte) any {
	if len(text) == 0 {
		return nil
	}
	if !json.Valid(text) {
		text = looseToken.ReplaceAllFunc(text, func(token []byte) []byte {
			switch token[0] {
			case '"':
				return token
			case ',':
				return token[1:]
			}
			return strconv.AppendQuote(nil, string(token))
		})
		if !json.Valid(text) {
			return nil
		}
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	var document any
	if decoder.Decode(&document) != nil {
		return nil
	}
	return document
}
