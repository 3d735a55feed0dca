package jsonc

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/tailscale/hujson"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// Decode is json.Unmarshal for the text that [Parse] takes.
// After a value of the wrong type it still fills the other fields.
func Decode(text []byte, into any) *SyntaxError {
	strict, err := toStrict(text)
	if strict.objects > maxDecodedObjects {
		return &SyntaxError{1, fmt.Sprintf("the file has more than the limit of %d objects", maxDecodedObjects)}
	}
	if err == nil {
		err = json.Unmarshal(strict.bytes, into)
	}
	if errors.As(err, new(*json.SyntaxError)) { // perhaps only a trailing comma
		var standard []byte
		standard, err = hujson.Standardize(bytes.Clone(strict.bytes))
		if err != nil {
			err = syntaxErrorOf(text, strict.bytes, err)
		} else {
			err = json.Unmarshal(standard, into)
		}
	}
	var fault *SyntaxError
	var wrongType *json.UnmarshalTypeError
	switch {
	case err == nil || errors.As(err, &fault):
		return fault
	case !errors.As(err, &wrongType):
		return &SyntaxError{1, err.Error()}
	case wrongType.Field == "":
		return &SyntaxError{1, "the file cannot be a JSON " + wrongType.Value}
	}
	field := wrongType.Field[strings.LastIndex(wrongType.Field, ".")+1:]
	line := input.LineAt(text, int(wrongType.Offset))
	return &SyntaxError{line, fmt.Sprintf("%q cannot be a JSON %s", field, wrongType.Value)}
}

// Encode returns the text of a file that lockstep stores. Map keys are sorted and each value has
// its own line, so that the file merges well. It panics on a value that encoding/json refuses.
func Encode(value any) []byte {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err) // every stored field has a plain type
	}
	return text.Bytes()
}
