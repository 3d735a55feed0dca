"""A repository whose targets forward to the archive for the target platform."""

load(":build_files.bzl", "BUILD_FILE_ATTRS", "repo_names")

# Windows has one archive for each family of compilers.
_COMPILERS = {"mingw": ["mingw-gcc"], "windows": ["msvc-cl", "clang-cl"]}

# @platforms has no constraint for Solaris.
_SYSTEMS = ["android", "freebsd", "ios", "linux", "macos", "mingw", "windows"]

_DEFAULT = "//conditions:default"

def _rule(kind, name, **attrs):
    return "{}(name = {}, {})".format(kind, repr(name), ", ".join(["{} = {}".format(key, value) for key, value in attrs.items()]))

def _alias(ctx, name, choices, target):
    if ctx.attr.fallback:
        choices = choices | {_DEFAULT: "@{}//:{}".format(ctx.attr.fallback, target)}
    error = "{} has no prebuilt archive for this platform. It has: {}".format(ctx.attr.package, ", ".join(ctx.attr.platforms.keys()) or "none")
    if not choices:
        fail(error)
    actual = "select({}, no_match_error = {})".format(repr(choices), repr(error))
    return _rule("alias", name, actual = actual, visibility = ["//visibility:public"])

def _lockstep_prebuilt_impl(ctx):
    platforms = "@" + repo_names(ctx).get("platforms", "platforms")

    # Maps each machine's setting to its repositories by compiler, where "" is any.
    machines = {}
    rules = [
        _rule("config_setting", "with_" + compiler, flag_values = {"@bazel_tools//tools/cpp:compiler": compiler})
        for compilers in _COMPILERS.values()
        for compiler in compilers
    ]
    for machine, repository in ctx.attr.platforms.items():
        system, _, cpu = machine.partition("-")
        if system not in _SYSTEMS:
            continue
        os = "windows" if system in _COMPILERS else system
        setting = "on_{}_{}".format(os, cpu or "any")
        if setting not in machines:
            constraints = [platforms + "//os:" + os] + ([platforms + "//cpu:" + cpu] if cpu else [])
            rules.append(_rule("config_setting", setting, constraint_values = constraints))
        machines.setdefault(setting, {}).update({compiler: repository for compiler in _COMPILERS.get(system, [""])})

    for target in ctx.attr.targets:
        choices = {}
        for setting, repositories in machines.items():
            labels = {":with_" + compiler: "@{}//:{}".format(repository, target) for compiler, repository in repositories.items()}
            if "" in repositories:
                choices[":" + setting] = labels[":with_"]
            else:
                # To ask for the compiler needs a C++ toolchain, so ask only on Windows.
                choices[":" + setting] = ":{}_{}".format(target, setting)
                rules.append(_alias(ctx, "{}_{}".format(target, setting), labels, target))
        rules.append(_alias(ctx, target, choices, target))
    ctx.file("BUILD.bazel", "\n".join(rules) + "\n", executable = False)

lockstep_prebuilt = repository_rule(
    implementation = _lockstep_prebuilt_impl,
    attrs = {
        "fallback": attr.string(doc = "The repository for any other platform."),
        "package": attr.string(mandatory = True, doc = "The manifest's key, for messages."),
        "platforms": attr.string_dict(doc = 'Maps "system-cpu", or "system" for any processor, to a repository.'),
        "repo_names": BUILD_FILE_ATTRS["repo_names"],
        "targets": attr.string_list(mandatory = True, doc = "The targets to forward."),
    },
)
