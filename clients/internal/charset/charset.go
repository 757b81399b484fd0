// Package charset decodes text files as editors, spreadsheets and shells save them.
package charset

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrNotText is the error for a binary file.
var ErrNotText = errors.New("this is not a text file")

// Byte-order marks inside the text are left where files were joined end to end.
var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "")

// Decode returns the text of a file as UTF-8, with \n at the end of each line.
func Decode(content []byte) (string, error) {
	if wide := wideEncoding(content); wide != nil {
		var err error
		if content, err = wide.NewDecoder().Bytes(content); err != nil {
			return "", ErrNotText
		}
	}
	if text, _, found := bytes.Cut(content, []byte{0}); found {
		// Zeros after some good lines are what a crash or a full disk leaves.
		if lines := bytes.Count(text, []byte("\n")); lines > 0 && utf8.Valid(text) {
			return "", fmt.Errorf("line %d has a zero byte, so the file is damaged; save it again", lines+1)
		}
		return "", ErrNotText
	}
	return lineEnds.Replace(fromWindows1252(content)), nil
}

// Narrow returns a stream in which UTF-16 and UTF-32 have become UTF-8, given the bytes with which it
// starts. Each of its lines still needs [Decode] if it is not valid UTF-8.
func Narrow(stream io.Reader, start []byte) io.Reader {
	if wide := wideEncoding(start); wide != nil {
		return wide.NewDecoder().Reader(stream)
	}
	return stream
}

// wideEncoding recognizes UTF-16 and UTF-32 by a byte-order mark, and UTF-16 also by the zero
// bytes of its first two letters. It returns nil for other text.
func wideEncoding(content []byte) encoding.Encoding {
	if len(content) < 4 {
		return nil
	}
	switch start := string(content[:4]); {
	case start == "\xff\xfe\x00\x00", start == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case start[:2] == "\xff\xfe", start[1] == 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case start[:2] == "\xfe\xff", start[0] == 0 && start[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// fromWindows1252 decodes text that is not UTF-8 as Windows-1252. Where valid UTF-8 letters
// outnumber the stray bytes, as after an edit in an old program, it decodes those bytes alone.
func fromWindows1252(content []byte) string {
	if utf8.Valid(content) {
		return string(content)
	}
	var mended strings.Builder
	valid, stray := 0, 0
	for rest := content; len(rest) > 0; {
		letter, size := utf8.DecodeRune(rest)
		if size > 1 {
			valid++
		} else if letter == utf8.RuneError {
			letter = charmap.Windows1252.DecodeByte(rest[0])
			stray++
		}
		mended.WriteRune(letter)
		rest = rest[size:]
	}
	if valid > stray {
		return mended.String()
	}
	decoded, _ := charmap.Windows1252.NewDecoder().Bytes(content) // Every byte has a letter.
	return string(decoded)
}
