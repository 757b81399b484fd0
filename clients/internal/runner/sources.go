package runner

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const (
	commandPart = "the command"
	// outputsFile, in the journal, lists the named files that appeared while the command ran.
	outputsFile = ".outputs"
	// maxFileParts leaves room, within the service's limit, for the command and the rest of the files.
	maxFileParts = 98
	// A larger file is known by its size and time, since reading it would hold up every start.
	maxHashedBytes = 1 << 30
)

var (
	// A file may be named inside an argument: --data=a.csv, 'source("mse.R")', "cd . && ./mse 'my data'".
	innerWord  = regexp.MustCompile(`[^\s"'=,;:()<>|&@]+`)
	quotedWord = regexp.MustCompile(`"([^"]+)"|'([^']+)'`)
	scriptName = regexp.MustCompile(`(?i)\.(r|rmd|qmd|py|jl|m|sh|ps1|bat|ya?ml|toml)$`)
)

// Sources are a command, the files that it names and those that they source: all that can be seen of a simulator.
// They are safe for concurrent use.
type Sources struct {
	command Command
	outputs string // the path of outputsFile

	mu      sync.Mutex
	files   []*source
	absent  []string // names without a file, or with an empty one, when the search began
	allowed string   // the id of the parts that the server last allowed
}

type source struct {
	name, path string
	modified   time.Time
	size       int64
	digest     string
	followed   string // the digest that it had when the files that it sources were last looked for
	rewrites   int    // the controls during which it changed
	output     bool   // the command writes it, so its digest stays as it is
}

// NewSources finds the files that a command names. The journal remembers which are its own output.
func NewSources(command Command, journal Journal) *Sources {
	s := &Sources{command: command, outputs: filepath.Join(journal.Dir, outputsFile)}
	listed, _ := os.ReadFile(s.outputs) // without it, an output costs one control
	outputs := strings.Split(string(listed), "\x00")
	for _, name := range command.withEachLabel(journal.Study).names() {
		path := name
		if program, err := exec.LookPath(name); err == nil && name == command[0] {
			path = program
		}
		switch info, err := os.Stat(path); {
		case slices.Contains(outputs, name):
		case err != nil || info.Mode().IsRegular() && info.Size() == 0:
			s.absent = append(s.absent, name)
		case info.Mode().IsRegular():
			s.files = append(s.files, &source{name: name, path: path})
		}
	}
	return s
}

// names returns every stretch of the command that could name a file.
func (c Command) names() []string {
	var names []string
	for _, argument := range c {
		_, value, _ := strings.Cut(argument, "=")
		names = append(append(names, argument, value), innerWord.FindAllString(argument, -1)...)
		for _, match := range quotedWord.FindAllStringSubmatch(argument, -1) {
			names = append(names, match[1]+match[2])
		}
	}
	if i := slices.Index(c, "-m"); i > 0 && i+1 < len(c) { // python -m
		names = append(names, strings.ReplaceAll(c[i+1], ".", "/")+".py")
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
}

// Parts returns a digest of the command and of each file as it now is, by name.
func (s *Sources) Parts() map[string]string {
	s.mu.Lock()
	defer s.mu.Unlock()
	parts := map[string]string{commandPart: digest(fmt.Sprintf("%q", s.command))}
	for i := 0; i < len(s.files); i++ {
		file := s.files[i]
		if file.refresh(); file.digest != file.followed {
			file.followed = file.digest
			s.add(sourcedBy(file.path))
		}
		name := "the other files"
		if i < maxFileParts {
			name = partName(file.name)
		}
		parts[name] = digest(parts[name] + file.digest)
	}
	return parts
}

func (s *Sources) add(paths []string) {
	for _, path := range paths {
		if !slices.ContainsFunc(s.files, func(known *source) bool { return filepath.Clean(known.path) == path }) {
			s.files = append(s.files, &source{name: path, path: path})
		}
	}
}

// partName keeps the end of a path, in a form that the service accepts.
func partName(path string) string {
	name := []rune(strings.Trim(fmt.Sprintf("%q", filepath.ToSlash(path)), `"`))
	return string(name[max(0, len(name)-words.MaxNameLength):])
}

func digest(text string) string { return fmt.Sprintf("%.16x", sha256.Sum256([]byte(text))) }

func partsID(parts map[string]string) string { return digest(fmt.Sprint(parts)) }

func (f *source) refresh() {
	info, err := os.Stat(f.path)
	switch {
	case f.output:
	case err != nil:
		f.digest, f.modified = "", time.Time{}
	case !info.ModTime().Equal(f.modified) || info.Size() != f.size:
		f.modified, f.size = info.ModTime(), info.Size()
		f.digest = fmt.Sprint(f.size, f.modified.UnixNano())
		file, err := os.Open(f.path)
		if err != nil {
			return
		}
		defer file.Close()
		if hash := sha256.New(); f.size <= maxHashedBytes {
			if _, err := io.Copy(hash, file); err == nil {
				f.digest = string(hash.Sum(nil))
			}
		}
	}
}

// Allow notes the parts with which the server lets the search go on.
func (s *Sources) Allow(parts map[string]string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.allowed = partsID(parts)
}

// Watching returns a runner that learns which of the named files the command writes itself, such
// as a log. Each run would otherwise look like an edit.
func (s *Sources) Watching(run drive.Runner) drive.Runner {
	return func(ctx context.Context, batch []*leadlinev1.Candidate, done func(...drive.Outcome)) {
		var before []source
		if drive.IsControl(batch[0]) {
			before = s.snapshot()
		}
		var ended atomic.Int32
		run(ctx, batch, func(outcomes ...drive.Outcome) {
			if int(ended.Add(int32(len(outcomes)))) < len(batch) {
				s.noteOutputs(nil)
			} else { // One edit during several controls is one change.
				s.noteOutputs(before)
			}
			done(outcomes...)
		})
	}
}

func (s *Sources) snapshot() (files []source) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, file := range s.files {
		files = append(files, *file)
	}
	return files
}

// noteOutputs takes a file for output if it has appeared, or has changed while a control ran. A
// script has to do so twice, since its author is the likelier cause.
func (s *Sources) noteOutputs(beforeControl []source) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, before := range beforeControl {
		file := s.files[i]
		if file.refresh(); file.digest == before.digest {
			continue
		}
		if file.rewrites++; file.rewrites > 1 || !scriptName.MatchString(file.name) {
			file.output, file.digest = true, before.digest
		}
	}
	s.absent = slices.DeleteFunc(s.absent, func(name string) bool {
		if info, err := os.Stat(name); err != nil || info.Size() == 0 || scriptName.MatchString(name) {
			return false
		}
		if list, err := os.OpenFile(s.outputs, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666); err == nil {
			_, _ = list.WriteString(name + "\x00")
			_ = list.Close()
		}
		return true
	})
}
