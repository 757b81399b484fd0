package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"
)

// readToken returns the token in the file of --token-file, or without one that in LEADLINE_TOKEN.
func readToken(file string) (string, error) {
	if file == "" {
		return strings.TrimSpace(os.Getenv("LEADLINE_TOKEN")), nil
	}
	text, err := os.ReadFile(file)
	if err != nil {
		// Without the path, in case the token itself was given in its place.
		return "", fmt.Errorf("cannot read --token-file: %w", errors.Unwrap(err))
	}
	token := strings.TrimSpace(string(text))
	if token == "" {
		return "", fmt.Errorf("--token-file %s is empty", file)
	}
	return token, nil
}
