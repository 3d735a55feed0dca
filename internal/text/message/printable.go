// Package message prepares text for the user's eyes. It escapes what would act
// on a terminal or a CI log, hides passwords and tokens, and finds
// the word that a misspelt one was meant to be.
package message

import (
	"strconv"
	"strings"
)

// Printable returns text with each character that is not printable as its escape.
func Printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if strconv.IsPrint(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}
