package runner

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

const (
	firstName          = "first_iteration"
	lastName           = "last_iteration"
	iterationsName     = "iterations"
	iterationsVariable = "LEADLINE_ITERATIONS"
	// maxSearchedBytes is enough for a script or a compiled model, and spares reading all of a data file.
	maxSearchedBytes = 64 << 20
)

// ErrNoIterations is the error for a command that would run every future in a run that counts as short.
var ErrNoIterations = errors.New("the study has iterations, but the command cannot receive their number; " +
	"give it {iterations} as an argument, or let its script read the variable " + iterationsVariable)

// CheckIterations refuses a command that shows no way to learn the length of a run: no
// placeholder, and no mention of the variable in it or in a file that it names. A block needs no such
// check, since its table shows which futures were run.
func (c Command) CheckIterations(study *leadlinev1.Study) error {
	if study.GetIterations() == nil || words.ByFuture(study) {
		return nil
	}
	line := strings.Join(c.withBraces([]string{iterationsName}), " ")
	line = strings.ReplaceAll(line, "$"+placeholder(iterationsName), "")
	shadowed := slices.Contains(words.ParameterNames(study), iterationsName)
	if strings.Contains(line, iterationsVariable) || !shadowed && strings.Contains(line, placeholder(iterationsName)) {
		return nil
	}
	names := c.withEachLabel(study).names()
	if program, err := exec.LookPath(c[0]); err == nil {
		names = append(names, program)
	}
	if slices.ContainsFunc(names, mentionsIterations) {
		return nil
	}
	return ErrNoIterations
}

func mentionsIterations(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	content, _ := io.ReadAll(io.LimitReader(file, maxSearchedBytes))
	// Without its zeros, UTF-16 from Windows is plain text.
	return bytes.Contains(bytes.ReplaceAll(content, []byte{0}, nil), []byte(iterationsVariable))
}
