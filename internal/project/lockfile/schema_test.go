package lockfile

import (
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestSchemaHasEveryField(t *testing.T) {
	inSchema := func(path string) []string {
		return testhost.SchemaNames(t, "../../../schemas/lockstep.lock.schema.json", strings.Fields(path)...)
	}
	for _, c := range []struct {
		value any
		path  string
	}{
		{File{}, ""},
		{Defaults{}, "properties rapids_cmake"},
		{Text{}, "properties rapids_cmake properties files additionalProperties"},
		{Entry{}, "definitions entry"},
		{Source{}, "definitions source"},
		{Registry{}, "definitions registry"},
		{Patch{}, "definitions patch"},
		{Library{}, "definitions library"},
	} {
		goType := reflect.TypeOf(c.value)
		t.Run(goType.Name(), func(t *testing.T) {
			var names []string
			for _, field := range reflect.VisibleFields(goType) {
				if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
					names = append(names, name)
				}
			}
			assert.ElementsMatch(t, names, inSchema(c.path+" properties"))
		})
	}
	assert.ElementsMatch(t, archiveTypes, inSchema("definitions entry properties type enum"))
	assert.ElementsMatch(t, patchOutcomes, inSchema("definitions patch properties outcome enum"))
}
