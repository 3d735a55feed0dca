matrix:
  platform: [debian11, ubuntu2204, macos_arm64, windows]
  bazel: [7.x, 8.x, 9.x]
tasks:
  verify_targets:
    name: Build the command and the Gazelle extension
    platform: ${{ platform }}
    bazel: ${{ bazel }}
    build_targets:
      - "@lockstep//cmd/lockstep"
      - "@lockstep//language"
bcr_test_module:
  module_path: e2e/module
  matrix:
    platform: [debian11, ubuntu2204, macos_arm64]
    bazel: [7.x, 8.x, 9.x]
  tasks:
    run_test_module:
      name: Generate with Gazelle, then check
      platform: ${{ platform }}
      bazel: ${{ bazel }}
      shell_commands:
        - bazel run //:gazelle
      test_targets:
        - "//..."
