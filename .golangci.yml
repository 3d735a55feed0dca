version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - lll
    - misspell
    - nilerr
    - revive
    - testifylint
    - unconvert
    - unparam
    - usetesting
  settings:
    govet:
      disable:
        - inline # It would move the extension to Gazelle's v2 API, which is a pre-release.
    lll:
      line-length: 120
    revive:
      rules:
        - name: context-as-argument
        - name: error-strings
        - name: exported
        - name: package-comments
        - name: receiver-naming
        - name: unused-parameter
        - name: var-naming
    testifylint:
      disable:
        - require-error
  exclusions:
    presets:
      - std-error-handling
    rules:
      - linters: [staticcheck]
        text: "SA1019: github.com/bazelbuild/bazel-gazelle/"

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/lockstep-build/lockstep
