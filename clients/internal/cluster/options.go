package cluster

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"strings"
)

var (
	optionWord     = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|[^\s'"])+`)
	quotedPart     = regexp.MustCompile(`'([^']*)'|"([^"]*)"`)
	jobNameOption  = regexp.MustCompile(`^(?:-J|--j[a-z-]*=?)(.*)$`)
	clustersOption = regexp.MustCompile(`^(?:-M|--clusters?(?:=|$))(.*)$`)
)

// ParseOptions splits the user's options at blanks outside quotes.
func (s *Scheduler) ParseOptions(values []string) ([]string, error) {
	var options []string
	for _, value := range values {
		if strings.TrimSpace(optionWord.ReplaceAllString(value, "")) != "" {
			return nil, fmt.Errorf("the %s options %q leave a quote open", s.Program, value)
		}
		for _, word := range optionWord.FindAllString(value, -1) {
			option := quotedPart.ReplaceAllString(word, "$1$2")
			if s.reserved.MatchString(option) {
				return nil, fmt.Errorf("the %s option %s cannot be used, because Leadline makes and follows the arrays", s.Program, option)
			}
			options = append(options, option)
		}
	}
	return options, nil
}

// lastValue returns the value of an option, which is either in its word or the next one.
func lastValue(options []string, option *regexp.Regexp) (value string) {
	for i, word := range options {
		if match := option.FindStringSubmatch(word); match != nil {
			if value = match[1]; value == "" && i+1 < len(options) {
				value = options[i+1]
			}
		}
	}
	return value
}

// clusters returns the clusters that sbatch will choose from, or "" for the local one.
func clusters(options []string) string {
	return cmp.Or(lastValue(options, clustersOption), os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS"))
}
