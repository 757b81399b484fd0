package runner

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// maxScriptBytes is more than any script has. A larger file is data.
const maxScriptBytes = 10 << 20

var (
	rText     = `"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`
	rTexts    = regexp.MustCompile(rText)
	rComment  = regexp.MustCompile(rText + `|#.*`)
	rSources  = regexp.MustCompile(`\bsource\b|\bsourceCpp\b`)
	rJoined   = regexp.MustCompile(`\b(?:file\.path|here)\([^()]*(?:\([^()]*\)[^()]*)*\)`)
	rListing  = regexp.MustCompile(`\b(?:list\.files|dir)\(\s*(?:path\s*=\s*)?(?:[\w:.]+\(\s*)?(` + rText + `)`)
	rFileName = regexp.MustCompile(`(?i)\.(r|cpp)$`)
)

// sourcedBy returns the files that an R script may source. A path is often put together or kept in a
// variable, so that is every script that it names, alone or through file.path, here or list.files.
// R looks for them in the current folder, or beside the script.
func sourcedBy(script string) (paths []string) {
	if info, err := os.Stat(script); err != nil || info.Size() > maxScriptBytes || !strings.EqualFold(filepath.Ext(script), ".r") {
		return nil
	}
	content, _ := os.ReadFile(script) // One that cannot be read sources nothing.
	code := rComment.ReplaceAllStringFunc(string(content), func(match string) string {
		if match[0] == '#' {
			return ""
		}
		return match
	})
	if !rSources.MatchString(code) {
		return nil
	}
	names := textsIn(code)
	for _, call := range rJoined.FindAllString(code, -1) {
		names = append(names, filepath.Join(textsIn(call)...))
	}
	for _, listing := range rListing.FindAllStringSubmatch(code, -1) {
		folder := textsIn(listing[1])[0]
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			names = append(names, filepath.Join(folder, entry.Name()))
		}
	}
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return !rFileName.MatchString(name) }) {
		for _, path := range []string{filepath.Clean(name), filepath.Join(filepath.Dir(script), name)} {
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

func textsIn(code string) (texts []string) {
	for _, quoted := range rTexts.FindAllString(code, -1) {
		texts = append(texts, strings.ReplaceAll(quoted[1:len(quoted)-1], `\\`, `\`))
	}
	return texts
}
