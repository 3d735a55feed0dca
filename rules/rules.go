// Package rules holds the Starlark and CMake that lockstep copies into a
// project's output folder, so that its builds need no lockstep. It is exported
// only because go:embed cannot reach a parent folder; its files are not an API.
package rules

import "embed"

// Files holds each .bzl and .cmake file of this folder.
//
//go:embed *.bzl *.cmake
var Files embed.FS
