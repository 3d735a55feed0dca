package compare

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// tokensIn yields the tokens of some lines, each with the index of its line.
func tokensIn(lines []line) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for i, l := range lines {
			for token := range tokensOf(l.text) {
				if !yield(i, token) {
					return
				}
			}
		}
	}
}

func sameText(a, b []line) bool {
	return slices.EqualFunc(a, b, func(x, y line) bool { return x.text == y.text })
}

// A speller writes tokens so that those which differ only in the paths of the builds' folders are equal.
type speller struct{ paths *strings.Replacer }

// newSpeller returns a speller that writes each folder of a package, or of the project, as one word.
func newSpeller(a *atlas, bazel *execRoot) speller {
	words := map[string]string{}
	for dir, root := range a.roots {
		if root.origin != fromSystem {
			word := fmt.Sprintf("<%s %d>", root.pkg.name(), root.origin)
			words[filepath.ToSlash(dir)] = word
			if relative := bazel.name(dir); relative != "" {
				words[relative] = word
			}
		}
	}
	var pairs []string
	for _, dir := range slices.SortedFunc(maps.Keys(words), func(a, b string) int { return cmp.Compare(len(b), len(a)) }) {
		pairs = append(pairs, dir, words[dir])
	}
	return speller{strings.NewReplacer(pairs...)}
}

func (sp speller) spell(token string) string {
	if strings.HasSuffix(token, `"`) && strings.Contains(token, "/") {
		return sp.paths.Replace(token)
	}
	return token
}

// firstMismatch returns the index of the line, on each side, that has the first token which differs.
// That is the number of lines on a side that ends early. It reports false if all the tokens are equal.
func (sp speller) firstMismatch(code [2][]line) (at [2]int, differs bool) {
	if sameText(code[cmakeSide], code[bazelSide]) {
		return at, false
	}
	var tokens []string
	var lines []int
	for i, token := range tokensIn(code[cmakeSide]) {
		tokens = append(tokens, token)
		lines = append(lines, i)
	}
	lines = append(lines, len(code[cmakeSide]))
	count := 0
	for i, token := range tokensIn(code[bazelSide]) {
		if count == len(tokens) || sp.spell(token) != sp.spell(tokens[count]) {
			return [2]int{lines[count], i}, true
		}
		count++
	}
	return [2]int{lines[count], len(code[bazelSide])}, count < len(tokens)
}

// A lineKey is what a line of a source file has become. The file goes by its base
// name, since the builds keep generated files, and copies of headers, in different folders.
type lineKey struct {
	file   string
	number int
	tokens string
}

// keysOf returns the key of each line. The output may have split one line of a file into several, which then share one.
func (sp speller) keysOf(lines []line) []lineKey {
	keys := make([]lineKey, len(lines))
	for start := 0; start < len(lines); {
		first := lines[start]
		var tokens strings.Builder
		end := start
		for ; end < len(lines) && lines[end].in == first.in && lines[end].number == first.number; end++ {
			for token := range tokensOf(lines[end].text) {
				tokens.WriteString(sp.spell(token))
				tokens.WriteByte(' ')
			}
		}
		for ; start < end; start++ {
			keys[start] = lineKey{first.in.base(), first.number, tokens.String()}
		}
	}
	return keys
}

// unmatchedLines returns the lines of each side that the other has nowhere.
func (sp speller) unmatchedLines(code [2][]line) (unmatched [2][]line) {
	keys := [2][]lineKey{sp.keysOf(code[cmakeSide]), sp.keysOf(code[bazelSide])}
	for _, s := range bothSides {
		inOther := map[lineKey]bool{}
		for _, key := range keys[s.other()] {
			inOther[key] = true
		}
		for i, key := range keys[s] {
			if !inOther[key] {
				unmatched[s] = append(unmatched[s], code[s][i])
			}
		}
	}
	return unmatched
}

// withoutMoved drops the lines that the other side has too, under another number. Copies of a header may have those.
func (sp speller) withoutMoved(lines [2][]line) (changed [2][]line) {
	var keys [2][]lineKey
	counts := [2]map[lineKey]int{{}, {}}
	for _, s := range bothSides {
		keys[s] = sp.keysOf(lines[s])
		for i := range keys[s] {
			keys[s][i].number = 0
			counts[s][keys[s][i]]++
		}
	}
	for _, s := range bothSides {
		for i, key := range keys[s] {
			if counts[s][key] > counts[s.other()][key] {
				changed[s] = append(changed[s], lines[s][i])
			}
		}
	}
	return changed
}

// differingLines returns lines that show how two runs of tokens differ, or none if they are equal.
func (sp speller) differingLines(code [2][]line) [2][]line {
	at, differs := sp.firstMismatch(code)
	if !differs {
		return [2][]line{}
	}
	lines := sp.withoutMoved(sp.unmatchedLines(code))
	if isEmpty(lines) { // the same lines come in another order, or another number of times
		for s := range lines {
			lines[s] = code[s][at[s]:min(at[s]+1, len(code[s]))]
		}
	}
	return lines
}

func isEmpty(lines [2][]line) bool { return len(lines[cmakeSide])+len(lines[bazelSide]) == 0 }

// linesThat returns the lines whose file a test holds for.
func linesThat(lines []line, holds func(*inclusion) bool) []line {
	var kept []line
	var last *inclusion
	keep := false
	for _, l := range lines {
		if l.in != last {
			last = l.in
			keep = holds(last)
		}
		if keep {
			kept = append(kept, l)
		}
	}
	return kept
}
