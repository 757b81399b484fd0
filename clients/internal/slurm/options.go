package slurm

import (
	"fmt"
	"regexp"
	"strings"
)

var (
	optionWord = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|[^\s'"])+`)
	quotedPart = regexp.MustCompile(`'([^']*)'|"([^"]*)"`)
	// These would take the array, or the wait for it, out of the driver's hands.
	reserved = regexp.MustCompile(`^(-a|-W$|--(array|wrap|wait|test-only)(=|$))`)
)

// ParseOptions splits the user's sbatch options at blanks outside quotes.
func ParseOptions(values []string) ([]string, error) {
	var options []string
	for _, value := range values {
		if strings.TrimSpace(optionWord.ReplaceAllString(value, "")) != "" {
			return nil, fmt.Errorf("the sbatch options %q leave a quote open", value)
		}
		for _, word := range optionWord.FindAllString(value, -1) {
			option := quotedPart.ReplaceAllString(word, "$1$2")
			if reserved.MatchString(option) {
				return nil, fmt.Errorf("the sbatch option %s cannot be used, because Leadline makes and follows the arrays", option)
			}
			options = append(options, option)
		}
	}
	return options, nil
}
