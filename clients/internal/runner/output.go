package runner

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
)

const (
	chunkBytes     = 64 << 10
	maxObjectBytes = 256 << 20
)

// An object is a decoded JSON object whose numbers are json.Number.
type object = map[string]any

var byteOrderMark = []byte("\uFEFF")

// findMetrics returns the object in the metrics file, or else the last one in standard output.
func (r Run) findMetrics() (object, error) {
	objective := r.study.GetObjective().GetMetric()
	if text := bytes.TrimSpace(tail(r.Path(MetricsFile), maxObjectBytes)); len(text) > 0 {
		if found := wholeObject(bytes.Trim(text, "[]")); found != nil {
			return found, nil
		}
		return nil, fmt.Errorf("%s does not hold one JSON object", MetricsFile)
	}

	file, err := os.Open(r.Path(StdoutFile))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, err
	}
	found, err := lastObjectLine(file, size)
	if found == nil && err == nil {
		if found = embeddedObject(tail(r.Path(StdoutFile), chunkBytes), objective); found == nil {
			err = errors.New("the command printed no line that is a JSON object, such as {" + strconv.Quote(objective) + ": 12.5}")
		}
	}
	return found, err
}

// lastObjectLine returns the last line that is a JSON object, or nil. It reads from the end, and
// holds a line in memory only if braces enclose it. A carriage return also ends a line.
func lastObjectLine(text io.ReaderAt, size int64) (object, error) {
	var start, end int64 // of the present line without its blanks, as far as it has been seen
	var first, last byte // 0 while it is blank
	check := func() (object, error) {
		if first != '{' && first != byteOrderMark[0] || last != '}' || end-start > maxObjectBytes {
			return nil, nil
		}
		line := make([]byte, end-start)
		if _, err := text.ReadAt(line, start); err != nil {
			return nil, err
		}
		return wholeObject(line), nil
	}

	buffer := make([]byte, chunkBytes)
	for offset := size; offset > 0; {
		chunk := buffer[:min(offset, chunkBytes)]
		offset -= int64(len(chunk))
		if _, err := text.ReadAt(chunk, offset); err != nil {
			return nil, err
		}
		for i := len(chunk) - 1; i >= 0; i-- {
			switch b := chunk[i]; {
			case b == '\n' || b == '\r':
				if found, err := check(); found != nil || err != nil {
					return found, err
				}
				first, last = 0, 0
			case b > ' ':
				if start, first = offset+int64(i), b; last == 0 {
					end, last = start+1, b
				}
			}
		}
	}
	return check()
}

// embeddedObject returns the last outermost object that has a key, wherever it stands: spread over
// lines, after other text, in an array, or quoted by R's print. It returns nil if there is none.
func embeddedObject(text []byte, key string) object {
	for _, text := range [][]byte{text, bytes.ReplaceAll(text, []byte(`\"`), []byte(`"`))} {
		var last object
		for start := 0; start < len(text); start++ {
			if text[start] != '{' {
				continue
			}
			end := start + closingBrace(text[start:])
			if found := wholeObject(text[start:end]); found != nil {
				if _, ok := flatten(found)[key]; ok {
					last = found
				}
				start = end - 1
			}
		}
		if last != nil {
			return last
		}
	}
	return nil
}

// closingBrace returns the length of the bracketed text at the start, or 0 if it is not closed.
func closingBrace(text []byte) int {
	depth, quoted := 0, false
	if !bytes.HasPrefix(bytes.TrimSpace(text[1:]), []byte(`"`)) {
		return 0
	}
	for i := 0; i < len(text); i++ {
		switch b := text[i]; {
		case quoted && b == '\\':
			i++
		case b == '"':
			quoted = !quoted
		case !quoted && b == '{':
			depth++
		case !quoted && b == '}':
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
	return 0
}

// looseToken matches a string, or a number as languages print it though JSON does not allow it:
// NaN, -nan, NA, Inf, Infinity, .5 or +1.
var looseToken = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[-+]?(?i:nan|na|infinity|inf)\b|[-+]?[\d.]+(?:[eE][-+]?\d+)?`)

// wholeObject decodes text that is one JSON object, or returns nil.
func wholeObject(text []byte) object {
	text = bytes.TrimPrefix(text, byteOrderMark)
	if !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		return nil
	}
	if !json.Valid(text) {
		text = looseToken.ReplaceAllFunc(text, func(token []byte) []byte {
			if token[0] == '"' {
				return token
			}
			return strconv.AppendQuote(nil, string(token))
		})
		if !json.Valid(text) {
			return nil
		}
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	var found object
	if decoder.Decode(&found) != nil {
		return nil
	}
	return found
}
