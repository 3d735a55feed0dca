name: lockstep check
description: Fails, with annotations, if the generated Bazel and CMake files or the lock are stale.

inputs:
  directory:
    description: The project's root, from the repository's.
    default: .
  locked:
    description: With "true", also fails if a package is not pinned.
    default: "false"

runs:
  using: composite
  steps:
    - name: lockstep check
      shell: bash
      # Inputs reach the script only as variables, so that they stay text.
      env:
        LOCKSTEP_DIRECTORY: ${{ inputs.directory }}
        LOCKSTEP_LOCKED: ${{ inputs.locked }}
      run: |
        if ! command -v go >/dev/null; then
          echo "::error::lockstep is built with Go; add actions/setup-go before this step"
          exit 2
        fi
        # The job's own Go settings are for its code, not for lockstep.
        GOTOOLCHAIN=auto GOWORK=off GOFLAGS=-buildvcs=false GOOS= GOARCH= \
          go -C "$GITHUB_ACTION_PATH" build -o "$RUNNER_TEMP/lockstep-action/" ./cmd/lockstep
        "$RUNNER_TEMP/lockstep-action/lockstep" --directory="$LOCKSTEP_DIRECTORY" check --format=github --locked="$LOCKSTEP_LOCKED"
