package unpack

import (
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// composed returns a name that an archive declares to be Unicode, as CMake writes it. Bazel leaves it as it is.
func (x *extractor) composed(name string) string {
	if !utf8.ValidString(name) {
		x.result.NeedsCMake = true
		return name
	}
	result := compose(name)
	x.result.NeedsCMake = x.result.NeedsCMake || result != name
	return result
}

// compose joins letters with their accents. It is the last step of NFC alone,
// since CMake neither splits a character nor sorts accents.
func compose(name string) string {
	if norm.NFC.IsNormalString(name) {
		return name
	}
	var out []rune
	letter, lastClass := -1, uint8(0)
	for _, r := range name {
		class := norm.NFC.PropertiesString(string(r)).CCC()
		if letter >= 0 && (letter == len(out)-1 || lastClass < class) {
			first := string(out[letter])
			joined := []rune(norm.NFC.String(first + string(r)))
			if len(joined) == 1 && norm.NFC.IsNormalString(first) && norm.NFD.String(string(joined)) == norm.NFD.String(first)+string(r) {
				out[letter] = joined[0]
				continue
			}
		}
		if lastClass = class; class == 0 {
			letter = len(out)
		}
		out = append(out, r)
	}
	return string(out)
}
