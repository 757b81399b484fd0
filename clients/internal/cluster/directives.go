package cluster

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/runner"
)

// A scheduler reads lines such as "#SBATCH --mem=8G" only in the script that it is given, which is
// Leadline's. So those in the user's own script are copied there.

const longestHeader = 64 << 10

// Directives returns the scheduler's lines at the top of the first of the command's files that has
// any, and what to tell the user about them.
func (s *Scheduler) Directives(command runner.Command) (lines, notes []string) {
	kinds := []*Scheduler{s}
	if s == anyScheduler {
		kinds = named
	}
	for i, name := range command {
		path := name
		if program, err := exec.LookPath(name); i == 0 && err == nil {
			path = program
		}
		for _, line := range header(path) {
			k := slices.IndexFunc(kinds, func(kind *Scheduler) bool { return kind.optionsOf(line) != nil })
			switch {
			case k < 0:
			case slices.ContainsFunc(kinds[k].optionsOf(line), kinds[k].reserved.MatchString):
				notes = append(notes, fmt.Sprintf("the line %q of %s is left out, because Leadline makes and follows the arrays", line, name))
			default:
				lines = append(lines, line)
			}
		}
		if len(lines) > 0 {
			notes = append(notes, fmt.Sprintf("the tasks get the options at the top of %s: %s", name, strings.Join(lines, "; ")))
		}
		if len(notes) > 0 {
			break
		}
	}
	return lines, notes
}

// header returns the comments before a file's first command.
func header(path string) (lines []string) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	for scanner := bufio.NewScanner(io.LimitReader(file, longestHeader)); scanner.Scan(); {
		line := strings.TrimRight(strings.TrimPrefix(scanner.Text(), "\ufeff"), " \t")
		if text := strings.TrimSpace(line); text != "" && text[0] != '#' {
			break
		}
		lines = append(lines, line)
	}
	return lines
}

// optionsOf returns the options in a line, or nil if it is not one of the scheduler's.
func (s *Scheduler) optionsOf(line string) (options []string) {
	rest, found := strings.CutPrefix(line, s.directive)
	if !found || !strings.HasPrefix(strings.TrimSpace(rest), "-") {
		return nil
	}
	for _, word := range optionWord.FindAllString(rest, -1) {
		if word[0] == '#' {
			break
		}
		options = append(options, quotedPart.ReplaceAllString(word, "$1$2"))
	}
	return options
}

// allOptions returns those of the directives, and then those of the command line, which win.
func (r *Runner) allOptions() (options []string) {
	for _, line := range r.Directives {
		options = append(options, r.Scheduler.optionsOf(line)...)
	}
	return append(options, r.Options...)
}
