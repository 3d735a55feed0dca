package rapids

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
)

func TestSchemaHasEveryField(t *testing.T) {
	for definition, fields := range map[string][]string{"package": packageFields, "patch": patchFields} {
		assert.ElementsMatch(t, fields, testhost.SchemaNames(t, "../../schemas/versions-override.schema.json", "definitions", definition, "properties"))
	}
}
