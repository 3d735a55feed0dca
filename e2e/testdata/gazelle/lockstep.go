//go:build lockstep

package main

import lockstep "github.com/lockstep-build/lockstep/language"

func init() { languages = append(languages, lockstep.NewLanguage()) }
