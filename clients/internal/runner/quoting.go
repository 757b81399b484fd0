package runner

import (
	"encoding/base64"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

// Placeholders and the shells of Windows. PowerShell takes braces for a script block, and cmd.exe
// does not take single quotes for quotes, but no shell sees anything in __name__.

var barePlaceholder = regexp.MustCompile(`^(-*[\w.-]+=)?__(.+)__$`)

func bare(name string) string { return "__" + name + "__" }

// withBraces turns each __name__ that is a whole argument, or follows its "=", into {name}. If the
// command has {name} too, __name__ is its own text, such as a marker for it to replace in a file.
func (c Command) withBraces(names []string) Command {
	braced := slices.Clone(c)
	for i, argument := range c {
		match := barePlaceholder.FindStringSubmatch(argument)
		if match != nil && slices.Contains(names, match[2]) && !c.mentions(placeholder(match[2])) {
			braced[i] = match[1] + placeholder(match[2])
		}
	}
	return braced
}

func (c Command) mentions(text string) bool {
	return slices.ContainsFunc(c, func(argument string) bool { return strings.Contains(argument, text) })
}

// checkQuoting refuses a command whose placeholders a shell has mangled, or with a misspelt
// __name__. Others of that form, such as __pycache__, are taken for one only beside a right one.
func (c Command) checkQuoting(names []string) error {
	if name, ok := c.scriptBlock(); ok && slices.Contains(names, name) {
		return fmt.Errorf(`PowerShell took %s for a script block and passed -encodedCommand in its place; write %s, or put the whole argument in double quotes, as in "%[1]s"`,
			placeholder(name), bare(name))
	}
	usesBare := !slices.Equal(c, c.withBraces(names))
	for _, argument := range c {
		if match := barePlaceholder.FindStringSubmatch(argument); match != nil && !slices.Contains(names, match[2]) &&
			(usesBare || slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, match[2]) })) {
			return fmt.Errorf("%s in the command stands for nothing; there are __%s__", bare(match[2]), strings.Join(names, "__ __"))
		}
		if inner := strings.Trim(argument, "'"); runtime.GOOS == "windows" && argument == "'"+inner+"'" &&
			(lonePlaceholder.MatchString(inner) || barePlaceholder.MatchString(inner)) {
			return fmt.Errorf(`the command would get %s with its single quotes, which cmd.exe does not remove; write "%s"`, argument, inner)
		}
	}
	return nil
}

// scriptBlock returns the text of a block that PowerShell has encoded, as it does for any program:
// -encodedCommand, the text in UTF-16 and Base64, and at the end -inputFormat and -outputFormat.
func (c Command) scriptBlock() (string, bool) {
	i := slices.Index(c, "-encodedCommand")
	if i < 0 || !slices.Contains(c[i:], "-inputFormat") {
		return "", false
	}
	encoded, err := base64.StdEncoding.DecodeString(c[i+1])
	if err != nil {
		return "", false
	}
	text, err := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder().Bytes(encoded)
	return string(text), err == nil
}

var bareWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// Typed returns the command as one would type it to a shell, or "" if it is too long for the study's record.
func (c Command) Typed() string {
	const mostCharacters = 10_000
	words := slices.Clone(c)
	for i, word := range words {
		if !bareWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	if text := strings.Join(words, " "); utf8.ValidString(text) && utf8.RuneCountInString(text) <= mostCharacters {
		return text
	}
	return ""
}
