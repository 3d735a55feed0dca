package message

import "strings"

// maxSuggestLength bounds the work, which grows with the square of a word's length.
const maxSuggestLength = 200

// DidYouMean returns `; did you mean "x"?` for the candidate that word is most
// likely a misspelling of, or "" if none is close. Of equally close ones, the first wins.
func DidYouMean(word string, candidates []string) string {
	if len(word) > maxSuggestLength {
		return ""
	}
	word = foldSpelling(word)
	maxEdits := 2
	if len(word) <= 5 {
		maxEdits = 1
	}
	closest := ""
	for _, candidate := range candidates {
		folded := foldSpelling(candidate)
		if max(len(word)-len(folded), len(folded)-len(word)) > maxEdits {
			continue
		}
		if edits := editDistance(word, folded); edits <= maxEdits {
			closest = candidate
			maxEdits = edits - 1 // a later candidate must be closer
		}
	}
	if closest == "" {
		return ""
	}
	return `; did you mean "` + closest + `"?`
}

// foldSpelling removes the differences that count as no edit: case, and "-" for "_".
func foldSpelling(word string) string {
	return strings.ReplaceAll(strings.ToLower(word), "-", "_")
}

// editDistance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b.
func editDistance(a, b string) int {
	// rows[i][j] is the distance from a[:i] to b[:j].
	rows := make([][]int, len(a)+1)
	for i := range rows {
		rows[i] = make([]int, len(b)+1)
		for j := range rows[i] {
			if i == 0 || j == 0 {
				rows[i][j] = i + j
				continue
			}
			cost := 1
			if a[i-1] == b[j-1] {
				cost = 0
			}
			rows[i][j] = min(rows[i-1][j]+1, rows[i][j-1]+1, rows[i-1][j-1]+cost)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				rows[i][j] = min(rows[i][j], rows[i-2][j-2]+1)
			}
		}
	}
	return rows[len(a)][len(b)]
}
