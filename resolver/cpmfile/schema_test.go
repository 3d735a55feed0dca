package cpmfile

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/text/message"
)

func TestSchemaHasEveryField(t *testing.T) {
	names := testhost.SchemaNames(t, "../../schemas/cpmfile.schema.json", "definitions", "package", "properties")
	assert.ElementsMatch(t, knownFields, message.NewVocabulary(names...))
}
