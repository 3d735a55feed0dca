package message

import "strings"

// maxSuggestLength bounds the work, which grows with the square of a word's length.
const maxSuggestLength = 200

// Closest returns the candidate that word is a likely misspelling of, or "".
func Closest(word string, candidates []string) string {
	if len(word) > maxSuggestLength {
		return ""
	}
	word = fold(word)
	best, limit := "", 2
	if len(word) <= 5 {
		limit = 1
	}
	for _, candidate := range candidates {
		folded := fold(candidate)
		if max(len(word)-len(folded), len(folded)-len(word)) > limit {
			continue
		}
		if d := distance(word, folded); d <= limit {
			best, limit = candidate, d-1
		}
	}
	return best
}

// DidYouMean returns `; did you mean "x"?` for the closest candidate, or "".
func DidYouMean(word string, candidates []string) string {
	if closest := Closest(word, candidates); closest != "" {
		return `; did you mean "` + closest + `"?`
	}
	return ""
}

func fold(word string) string {
	return strings.ReplaceAll(strings.ToLower(word), "-", "_")
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b.
func distance(a, b string) int {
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
