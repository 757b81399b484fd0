package cli

import (
	"context"
	"regexp"
	"strings"
)

var statusPrefix = regexp.MustCompile(`rpc error: code = \w+ desc = `)

// errorText words an error for a person, who need not know that gRPC or contexts are involved.
func errorText(err error) string {
	text := statusPrefix.ReplaceAllString(err.Error(), "")
	return strings.ReplaceAll(text, context.Canceled.Error(), "interrupted")
}
