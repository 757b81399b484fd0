//go:build unix

package cli

import (
	"os"
	"regexp"
	"strings"
	"unsafe"
)

// urlPassword matches the password of a database URL, before its host or among its options.
var urlPassword = regexp.MustCompile(`^(?:--db=)?postgres(?:ql)?://[^:/@]*:(.*)@|[?&](?:ssl)?password=([^&]*)`)

// hidePasswords overwrites database passwords in the process list. The strings of os.Args lie in
// the very memory that the kernel shows, so each one that is overwritten is first replaced by a
// copy. It must run before anything else holds on to them.
func hidePasswords() {
	for i, arg := range os.Args {
		matches := urlPassword.FindAllStringSubmatchIndex(arg, -1)
		if len(matches) == 0 || !strings.Contains(arg, "postgres") {
			continue
		}
		os.Args[i] = strings.Clone(arg)
		shown := unsafe.Slice(unsafe.StringData(arg), len(arg))
		for _, match := range matches {
			// One of the two groups took part in the match, and the other's bounds are -1.
			for j := max(match[2], match[4]); j < max(match[3], match[5]); j++ {
				shown[j] = '*'
			}
		}
	}
}
