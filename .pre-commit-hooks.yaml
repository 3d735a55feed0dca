# Any file may be an input, and so may a deleted one, hence always_run.
- id: lockstep-check
  name: lockstep check
  description: Fails if the generated Bazel and CMake files, or the lock, are stale.
  language: golang
  entry: lockstep check
  always_run: true
  pass_filenames: false
