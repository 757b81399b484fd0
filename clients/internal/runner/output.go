package runner

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/leadline-opt/leadline/clients/internal/charset"
)

const (
	chunkBytes     = 64 << 10
	maxObjectBytes = 256 << 20
	// windowBytes is how far around the last line of JSON, or from its end, an output is searched.
	windowBytes = 4 << 20
)

// A metricsReader finds the one row of metrics in what a run left.
type metricsReader struct {
	// needed names the study's metrics, the objective first.
	needed []string
	// passedOver says that the output had other values of those too, which were taken for progress.
	passedOver bool
}

// find returns the row in the metrics file, or else that in standard output.
func (m *metricsReader) find(run Run) (row, error) {
	if content := Tail(run.Path(MetricsFile), maxObjectBytes); len(bytes.TrimSpace(content)) > 0 {
		return m.fromFile(content)
	}
	file, err := os.Open(run.Path(StdoutFile))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, err
	}
	output := io.NewSectionReader(file, 0, size)
	if size <= windowBytes {
		if content := section(output, 0, size); !utf8.Valid(content) {
			if text, err := charset.Decode(content); err == nil {
				output = io.NewSectionReader(strings.NewReader(text), 0, int64(len(text)))
			}
		}
	}
	return m.fromOutput(output)
}

// fromFile reads the metrics file. It is no log, so every row in it counts.
func (m *metricsReader) fromFile(content []byte) (row, error) {
	text, err := charset.Decode(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", MetricsFile, err)
	}
	var documents []any
	var around strings.Builder
	end := 0
	for _, value := range scanJSON([]byte(text)) {
		documents = append(documents, value.document)
		around.WriteString(text[end:value.start])
		end = value.end
	}
	rows := m.rowsOf(documents)
	if len(rows) == 0 || strings.TrimSpace(around.String()+text[end:]) != "" {
		rows = m.csvRows(text)
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s does not hold one JSON object, or a CSV header with one row", MetricsFile)
	}
	return m.only(rows)
}

// fromOutput reads standard output. Its last line that is a JSON object decides, unless that lacks
// the objective and something after it does not.
func (m *metricsReader) fromOutput(output *io.SectionReader) (row, error) {
	line, err := lastObjectLine(output, output.Size())
	if err != nil {
		return nil, err
	}
	var lacking []row // what to list if nothing has the objective
	if line.document != nil {
		found, err := m.aroundLine(output, line)
		if err != nil || m.hasObjective(found) {
			return found, err
		}
		lacking = []row{found}
	}

	text := section(output, max(int64(line.end), output.Size()-windowBytes), output.Size())
	// R's print puts a backslash before each quote.
	for _, text := range [][]byte{text, bytes.ReplaceAll(text, []byte(`\"`), []byte(`"`))} {
		values := scanJSON(text)
		for i, value := range slices.Backward(values) {
			if rows := m.rowsOf(value.document); slices.ContainsFunc(rows, m.hasObjective) {
				return m.result(text, values, i)
			} else if len(lacking) == 0 {
				lacking = rows
			}
		}
	}
	if rows := m.csvRows(string(text)); len(rows) > 0 && (len(lacking) == 0 || m.hasObjective(rows[0])) {
		return m.only(rows)
	}
	if len(lacking) > 0 {
		return m.only(lacking)
	}
	return nil, fmt.Errorf("the command printed no line that is a JSON object, such as {%q: 12.5}, and no CSV header with a row", m.needed[0])
}

// aroundLine returns the result that a line gives, which may be part of a longer value.
func (m *metricsReader) aroundLine(output *io.SectionReader, line jsonValue) (row, error) {
	offset := max(0, line.start-windowBytes)
	text := section(output, int64(offset), int64(line.end+windowBytes))
	values := scanJSON(text)
	i := slices.IndexFunc(values, func(v jsonValue) bool { return v.start < line.end-offset && v.end >= line.end-offset })
	if i < 0 {
		return m.only(m.rowsOf(line.document))
	}
	found, err := m.result(text, values, i)
	if err != nil || m.hasObjective(found) {
		return found, err
	}
	// A wrapper with one result in it, on a line of its own, needs no dotted names.
	results := 0
	for name := range found {
		if strings.HasSuffix(name, "."+m.needed[0]) {
			results++
		}
	}
	if results == 1 {
		return m.only(m.rowsOf(line.document))
	}
	return found, nil
}

// section returns a part of the output, or as much of it as can be read.
func section(output *io.SectionReader, start, end int64) []byte {
	part := make([]byte, min(end, output.Size())-start)
	n, _ := output.ReadAt(part, start)
	return part[:n]
}

// lastObjectLine returns the last line that is a JSON object, or the zero value. It reads from the
// end, and holds a line in memory only if braces enclose it. A carriage return also ends a line.
func lastObjectLine(text io.ReaderAt, size int64) (jsonValue, error) {
	var start, end int64 // of the present line without its blanks, as far as it has been seen
	var first, last byte // 0 while it is blank
	check := func() (jsonValue, error) {
		if first != '{' && first != byteOrderMark[0] || last != '}' || end-start > maxObjectBytes {
			return jsonValue{}, nil
		}
		line := make([]byte, end-start)
		if _, err := text.ReadAt(line, start); err != nil {
			return jsonValue{}, err
		}
		if document := decodeJSON(bytes.TrimPrefix(line, byteOrderMark)); document != nil {
			return jsonValue{document, int(start), int(end)}, nil
		}
		return jsonValue{}, nil
	}

	buffer := make([]byte, chunkBytes)
	for offset := size; offset > 0; {
		chunk := buffer[:min(offset, chunkBytes)]
		offset -= int64(len(chunk))
		if _, err := text.ReadAt(chunk, offset); err != nil {
			return jsonValue{}, err
		}
		for i := len(chunk) - 1; i >= 0; i-- {
			switch b := chunk[i]; {
			case b == '\n' || b == '\r':
				if found, err := check(); found.document != nil || err != nil {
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
