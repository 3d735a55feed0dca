package jsonc

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tailscale/hujson"

	"github.com/lockstep-build/lockstep/internal/text/input"
)

// requireSameAsHujson holds the values, the positions and the fault that Parse finds to those of the text read whole.
func requireSameAsHujson(t *testing.T, text []byte) {
	got, gotErr := Parse(text)
	strict, err := toStrict(text)
	if err != nil {
		require.Equal(t, err, gotErr, "%q", text)
		return
	}
	root, err := hujson.Parse(strict.bytes)
	if err != nil {
		require.Equal(t, syntaxErrorOf(text, strict.bytes, err), gotErr, "%q", text)
		return
	}
	require.NoError(t, gotErr, "%q", text)
	require.Equal(t, fromHujson(text, root), *got, "%q", text)
	require.Nil(t, Decode(text, new(json.RawMessage)), "%q", text)
}

func fromHujson(text []byte, node hujson.Value) Value {
	v := Value{Head: node.StartOffset, Start: node.StartOffset, End: node.EndOffset}
	v.Line = input.LineAt(text, v.Start)
	v.Kind = map[hujson.Kind]Kind{
		'{': Object, '[': Array, '"': String, '0': Number, 't': Bool, 'f': Bool, 'n': Null,
	}[node.Value.Kind()]
	switch written := string(text[v.Start:v.End]); v.Kind {
	case Object:
		v.Items = []Value{}
		for _, member := range node.Value.(*hujson.Object).Members {
			key := fromHujson(text, member.Name)
			item := fromHujson(text, member.Value)
			item.Key = key.Text
			item.Line = key.Line
			item.Head = key.Start
			v.Items = append(v.Items, item)
		}
	case Array:
		v.Items = []Value{}
		for _, element := range node.Value.(*hujson.Array).Elements {
			v.Items = append(v.Items, fromHujson(text, element))
		}
	case String:
		v.Text = unescape(written[1 : len(written)-1])
	case Number:
		v.Text = numberText(written)
	default:
		v.Text = map[string]string{"true": "ON", "false": "OFF"}[written]
	}
	return v
}

func TestParsingInPartsChangesNothing(t *testing.T) {
	const sound = `{"a": [1, -2.50e3, true, false, null, [], {}, 0,], // one
	"b\n\u00e9": {"f": [1, 2, 3, 4, 5, 6], "c": "x\\", /* two
	*/ "d": [[0], [1, 2, 3, 4, 5, 6, 7, 8], {"e": "\"",}]}, "": "raw
line"}`
	pieces := strings.Split("{ } [ ] , : \" \\ \\u / // /* */ \n \r \t \x00 \xe9 0 - . e x true \"k\": ,,", " ")
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		text := []byte(sound)
		if random.IntN(10) == 0 {
			text = text[random.IntN(len(text)):]
		}
		for range random.IntN(3) {
			at := random.IntN(len(text) + 1)
			end := min(at+random.IntN(3), len(text))
			text = slices.Replace(text, at, end, []byte(pieces[random.IntN(len(pieces))])...)
		}
		if random.IntN(10) == 0 {
			text = text[:random.IntN(len(text)+1)]
		}
		requireSameAsHujson(t, text)
	}
}

func TestStringEndSkipsEscapes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		text := []byte(`"`)
		for range random.IntN(8) {
			text = append(text, `"\\x`[random.IntN(4)])
		}
		want := 1
		for want < len(text) && text[want] != '"' {
			want += 1 + bytes.Count(text[want:want+1], []byte(`\`))
		}
		require.Equal(t, min(want, len(text)), StringEnd(text, 0), "%s", text)
	}
}
