package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/resolver"
)

func TestTextStaysText(t *testing.T) {
	d := resolver.Diagnostic{
		Severity: resolver.Error,
		Pos:      resolver.Position{File: "a,b::c", Line: 2},
		Package:  "x\ny",
		Message:  "100%\r\n::stop-commands::",
	}
	const want = "::error file=sub/a%2Cb%3A%3Ac,line=2,title=x%0Ay::100%25%0D%0A::stop-commands::"
	assert.Equal(t, want, formatAnnotation(d, "sub"))

	notice := resolver.Diagnostic{Severity: audit.Notice, Message: "é\x1b[0m"}
	assert.Equal(t, `::notice::é\x1b[0m`, formatAnnotation(notice, "."))
}
