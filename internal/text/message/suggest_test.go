package message

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDidYouMeanPicksTheFirstOfTheClosest(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	randomWord := func() string {
		word := make([]byte, 1+random.IntN(8))
		for i := range word {
			word[i] = "aabbA_-!"[random.IntN(8)] // "a" and "!" share a bit
		}
		return string(word)
	}
	fold := strings.NewReplacer("A", "a", "-", "_").Replace
	for range 50_000 {
		word := randomWord()
		candidates := []string{randomWord(), randomWord(), randomWord()}
		want := ""
		tooFar := 3
		if len(word) <= 5 {
			tooFar = 2
		}
		for _, candidate := range candidates {
			if edits := editDistance(fold(word), fold(candidate)); edits < tooFar {
				want = fmt.Sprintf("; did you mean %q?", candidate)
				tooFar = edits
			}
		}
		require.Equal(t, want, DidYouMean(word, candidates), "%s among %s", word, candidates)
	}
}

func TestSuggesterStopsAfterMuchWork(t *testing.T) {
	word := strings.Repeat("a", maxSuggestLength)
	candidates := append(make([]string, 999), word+"b")
	didYouMean := Suggester(candidates)
	for range maxSuggestWork/(len(word)*len(candidates)) + 1 {
		require.Contains(t, didYouMean(word), "did you mean")
	}
	assert.Empty(t, didYouMean(word))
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
