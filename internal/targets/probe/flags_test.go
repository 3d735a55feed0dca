package probe

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestParseFlags(t *testing.T) {
	for _, c := range []struct{ name, line, want string }{
		{"joined", "-Ia -isystem/b -iquotec -idirafterd -includee.h", "-I a|-isystem /b|-iquote c|-idirafter d|-include e.h"},
		{"long", "--include=a.h --include-directory b --define-macro=C=1", "-include a.h|-I b|-D C=1"},
		{"for Clang", "-Xclang -include -Xclang a.h -Xclang -DB -Xclang -fc", "-include a.h|-D B|-Xclang -fc"},
		{"for the preprocessor", "-Wp,-DA,-include,b.h -Wp,-MD,c", "-D A|-include b.h|-Wp,-MD,c"},
		{"only alike", "-include-pch a -isystem-after", "-include-pch a|-isystem-after"},
		{"libraries", "-l m -Lb", "-lm|-Lb"},
		{"no value", "-Xclang -include -I", "-Xclang -include|-I"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var got []string
			for _, f := range ParseFlags(strings.Fields(c.line)) {
				got = append(got, f.String())
			}
			assert.Equal(t, c.want, strings.Join(got, "|"))
		})
	}
}
