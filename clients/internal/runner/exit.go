package runner

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// The last line of a run's exit file is the command's exit code. On a cluster, what cksum(1) says
// of the command's output stands before it, since a network file system may show a file late, or
// half written.

func (r Run) exitLines() []string {
	text, _ := os.ReadFile(r.Path(ExitFile))
	if whole, ok := strings.CutSuffix(string(text), "\n"); ok {
		return strings.Split(whole, "\n")
	}
	return []string{""}
}

// ExitCode returns the command's exit code, if it has ended by itself.
func (r Run) ExitCode() (int, bool) {
	lines := r.exitLines()
	code, err := strconv.Atoi(lines[len(lines)-1])
	return code, err == nil
}

// Arrived reports whether this machine sees all that the command had written when it ended.
func (r Run) Arrived() bool {
	lines := r.exitLines()
	for _, line := range lines[:len(lines)-1] {
		var sum uint32
		var size int64
		var name string
		if _, err := fmt.Sscan(line, &sum, &size, &name); err != nil || !hasSum(r.Path(filepath.Base(name)), size, sum) {
			return false
		}
	}
	return true
}

// Reject keeps the run's output from ever counting as a result.
func (r Run) Reject(reason string) {
	_ = os.WriteFile(r.Path(rejectedFile), []byte(reason+"\n"), 0o666) // A folder that takes no file takes no next try either.
}

// cksumTable is that of POSIX's CRC, which unlike those of hash/crc32 takes the high bit first.
var cksumTable = func() (table [256]uint32) {
	for i := range table {
		crc := uint32(i) << 24
		for range 8 {
			crc = crc<<1 ^ (crc>>31)*0x04c11db7
		}
		table[i] = crc
	}
	return table
}()

// hasSum checks a file's first bytes, since a process that the command left behind may add more.
func hasSum(path string, size int64, sum uint32) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var crc uint32
	add := func(b byte) { crc = crc<<8 ^ cksumTable[byte(crc>>24)^b] }
	content := bufio.NewReaderSize(io.LimitReader(file, size), 1<<16)
	for range size {
		b, err := content.ReadByte()
		if err != nil {
			return false
		}
		add(b)
	}
	for ; size > 0; size >>= 8 {
		add(byte(size))
	}
	return ^crc == sum
}
