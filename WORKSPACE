workspace(name = "lockstep")

load("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")

http_archive(
    name = "io_bazel_rules_go",
    integrity = "sha256-aK9Uy5f73uXl6P6NIQ0VpRj51iq/1xYgw+r/Oyal/4Y=",
    urls = ["https://github.com/bazel-contrib/rules_go/releases/download/v0.59.0/rules_go-v0.59.0.zip"],
)

http_archive(
    name = "bazel_gazelle",
    integrity = "sha256-/seiSssCc1nrfSsx0RaxfIHS+rNYQva/st1ZReEHE0Y=",
    urls = ["https://github.com/bazel-contrib/bazel-gazelle/releases/download/v0.53.0/bazel-gazelle-v0.53.0.tar.gz"],
)

load("@bazel_gazelle//:deps.bzl", "gazelle_dependencies")
load("@io_bazel_rules_go//go:deps.bzl", "go_register_toolchains", "go_rules_dependencies")
load("//:deps.bzl", "lockstep_go_dependencies")

lockstep_go_dependencies()

go_rules_dependencies()

go_register_toolchains(version = "host")

gazelle_dependencies()
