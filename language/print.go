package language

import (
	"fmt"
	"log"

	"github.com/lockstep-build/lockstep/internal/text/message"
)

// This file is the extension's only way to standard output and to Gazelle's log, so that no secret gets past it.
// The project must be open.

// sayf adds a message to Gazelle's log.
func (l *lockstepLang) sayf(format string, args ...any) {
	log.Print(l.project.Settings.Secrets.Redact(fmt.Sprintf(format, args...)))
}

// print puts a result on standard output.
func (l *lockstepLang) print(text string) {
	redacted := l.project.Settings.Secrets.Redact(text)
	fmt.Print(redacted)
	if redacted != text {
		log.Print(message.MaskWarning)
	}
}
