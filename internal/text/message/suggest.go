package message

import (
	"math/bits"
	"strings"
)

// maxSuggestLength is that of the longest word that gets a suggestion.
const maxSuggestLength = 200

// maxSuggestWork bounds the work of one [Suggester], in bytes compared.
const maxSuggestWork = 50_000_000

// DidYouMean returns `; did you mean "x"?` for the candidate that word is most
// likely a misspelling of, or "" if none is close. Of equally close ones, the first wins.
func DidYouMean(word string, candidates []string) string {
	return NewVocabulary(candidates...).DidYouMean(word)
}

// Suggester returns [DidYouMean] for many words and many candidates, both from the user.
// After a fraction of a second's work, the function gives no more suggestions.
func Suggester(candidates []string) func(word string) string {
	vocabulary := NewVocabulary(candidates...)
	work := 0
	return func(word string) string {
		if work > maxSuggestWork {
			return ""
		}
		work += len(candidates) * len(word)
		return vocabulary.DidYouMean(word)
	}
}

// A Vocabulary is a list of candidates that is ready for many words.
type Vocabulary []spelling

// A spelling is a word in the forms in which it is compared.
type spelling struct {
	word string
	// folded lacks the differences that count as no edit: case, and "-" for "_".
	folded string
	// letters has a bit for each byte of folded. Several bytes share one.
	letters uint64
}

func spell(word string) spelling {
	s := spelling{word: word, folded: strings.ReplaceAll(strings.ToLower(word), "-", "_")}
	for i := range len(s.folded) {
		s.letters |= 1 << (s.folded[i] % 64)
	}
	return s
}

// NewVocabulary returns the vocabulary of some words.
func NewVocabulary(words ...string) Vocabulary {
	vocabulary := make(Vocabulary, len(words))
	for i, word := range words {
		vocabulary[i] = spell(word)
	}
	return vocabulary
}

// Has reports whether the vocabulary has exactly that word.
func (v Vocabulary) Has(word string) bool {
	for i := range v {
		if v[i].word == word {
			return true
		}
	}
	return false
}

// DidYouMean is [DidYouMean] with the vocabulary's words as the candidates.
func (v Vocabulary) DidYouMean(word string) string {
	if len(word) > maxSuggestLength {
		return ""
	}
	given := spell(word)
	maxEdits := 2
	if len(given.folded) <= 5 {
		maxEdits = 1
	}
	closest := ""
	for i := range v {
		candidate := &v[i]
		// Each letter that only one of the two has takes an edit, which rules out most candidates at once.
		needed := max(bits.OnesCount64(given.letters&^candidate.letters), bits.OnesCount64(candidate.letters&^given.letters))
		for needed <= maxEdits && isWithin(maxEdits, given.folded, candidate.folded) {
			closest = candidate.word
			maxEdits-- // a later candidate must be closer
		}
	}
	if closest == "" {
		return ""
	}
	return `; did you mean "` + closest + `"?`
}

// isWithin reports whether so many insertions, deletions, replacements and swaps of neighbours can turn a into b.
func isWithin(edits int, a, b string) bool {
	if max(len(a)-len(b), len(b)-len(a)) > edits {
		return false
	}
	for a != "" && b != "" && a[0] == b[0] {
		a = a[1:]
		b = b[1:]
	}
	if a == "" || b == "" {
		return true
	}
	edits--
	isSwap := len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0]
	if isSwap && isWithin(edits, a[2:], b[2:]) {
		return true
	}
	return isWithin(edits, a[1:], b[1:]) || isWithin(edits, a[1:], b) || isWithin(edits, a, b[1:])
}
