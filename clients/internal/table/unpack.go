package table

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

// startBytes is how much of a file can be looked at before it is read.
const startBytes = 256 << 10

// unpack returns a file's content, which gzip or bzip2 may have compressed.
func unpack(input io.Reader) (*bufio.Reader, error) {
	file := bufio.NewReaderSize(input, startBytes)
	start, err := file.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var content io.Reader
	switch {
	case bytes.HasPrefix(start, []byte("\x1f\x8b")):
		if content, err = gzip.NewReader(file); err != nil {
			return nil, damaged(err)
		}
	case bytes.HasPrefix(start, []byte("BZh")) && bytes.HasSuffix(start, []byte("1AY&SY")):
		content = bzip2.NewReader(file)
	case bytes.HasPrefix(start, []byte("\xfd7zXZ")), bytes.HasPrefix(start, []byte("\x28\xb5\x2f\xfd")):
		return nil, errors.New("this file is compressed with xz or zstd; unpack it, or compress it with gzip")
	default:
		return file, nil
	}
	return bufio.NewReaderSize(&unpacker{content: content}, startBytes), nil
}

// An unpacker says what an error of its decompressor means, and says it again if it is asked again.
type unpacker struct {
	content io.Reader
	err     error
}

func (u *unpacker) Read(p []byte) (n int, err error) {
	if u.err == nil {
		if n, u.err = u.content.Read(p); u.err != nil && !errors.Is(u.err, io.EOF) {
			u.err = damaged(u.err)
		}
	}
	return n, u.err
}

func damaged(err error) error {
	return fmt.Errorf("the compressed file is damaged or cut off (%s); save it again", err.Error())
}

// readAll reads a file that must fit in memory.
func readAll(input io.Reader) ([]byte, error) {
	content, err := io.ReadAll(io.LimitReader(input, maxBytes+1))
	if len(content) > maxBytes {
		return nil, fmt.Errorf("the file is larger than %d MiB; save only the columns that are needed", maxBytes>>20)
	}
	return content, err
}
