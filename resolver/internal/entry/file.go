package entry

import (
	"errors"
	"io/fs"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/text/jsonc"
	"github.com/lockstep-build/lockstep/resolver"
)

// Load returns a manifest's root object. After a fault the result does not exist.
func Load(fsys fs.FS, file string, diagnostics *resolver.Diagnostics) Entry {
	root := Entry{Diagnostics: diagnostics, file: file}
	manifest, err := input.Read(fsys, file, input.MaxWritten)
	if err != nil {
		root.Errorf(root.Pos(), "cannot read the manifest: %v; correct that or, if this file is not meant to be a "+
			"manifest, name the real ones with --manifest", err)
		return root
	}
	input.WarnOfEncoding(manifest, input.UTF8Program("CMake"), "", diagnostics)
	text := input.NormalizeLineEnds(manifest.Text) // a string may hold a raw line end
	value, err := jsonc.Parse(text)
	var syntax *jsonc.SyntaxError
	switch {
	case errors.As(err, &syntax):
		root.Errorf(resolver.Position{File: file, Line: syntax.Line}, "%s", syntax.Cause)
	case value.Kind != jsonc.Object:
		root.Errorf(root.posOf(value), "the manifest is %s; write an object", value.Kind)
	default:
		root.value = value
		root.text = text
		jsonc.Quirks(text, value, func(line int, cause string) {
			root.Warnf(resolver.Position{File: file, Line: line}, "%s", cause)
		})
	}
	return root
}
