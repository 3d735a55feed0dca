"""A repository whose targets forward to the archive for the target platform."""

# Windows has one archive for each family of compilers.
_COMPILERS = {"mingw": ["mingw-gcc"], "windows": ["msvc-cl", "clang-cl"]}

# @platforms has no constraint for Solaris.
_SYSTEMS = ["android", "freebsd", "ios", "linux", "macos", "mingw", "windows"]

_SETTING = """\
config_setting(
    name = {name},
    constraint_values = {constraints},
    flag_values = {flags},
)
"""

_ALIAS = """\
alias(
    name = {name},
    actual = select({choices}, no_match_error = {error}),
    visibility = ["//visibility:public"],
)
"""

def _lockstep_prebuilt_impl(ctx):
    rules = []
    repositories = {}
    for machine, repository in ctx.attr.platforms.items():
        system, _, cpu = machine.partition("-")
        if system not in _SYSTEMS:
            continue
        constraints = ["@platforms//os:" + ("windows" if system in _COMPILERS else system)]
        if cpu:
            constraints.append("@platforms//cpu:" + cpu)
        for compiler in _COMPILERS.get(system, [""]):
            name = "on_" + machine + ("_" + compiler if compiler else "")
            flags = {"@bazel_tools//tools/cpp:compiler": compiler} if compiler else {}
            rules.append(_SETTING.format(name = repr(name), constraints = repr(constraints), flags = repr(flags)))
            repositories[":" + name] = repository
    if ctx.attr.fallback:
        repositories["//conditions:default"] = ctx.attr.fallback

    error = "{} has no prebuilt archive for this platform. It has: {}".format(
        ctx.attr.package,
        ", ".join(ctx.attr.platforms.keys()) or "none",
    )
    if not repositories:
        fail(error)
    for target in ctx.attr.targets:
        choices = {setting: "@{}//:{}".format(repository, target) for setting, repository in repositories.items()}
        rules.append(_ALIAS.format(name = repr(target), choices = repr(choices), error = repr(error)))
    ctx.file("BUILD.bazel", "\n".join(rules), executable = False)

lockstep_prebuilt = repository_rule(
    implementation = _lockstep_prebuilt_impl,
    attrs = {
        "fallback": attr.string(doc = "The repository for any other platform."),
        "package": attr.string(mandatory = True, doc = "The manifest's key, for messages."),
        "platforms": attr.string_dict(doc = 'Maps "system-cpu", or "system" for any processor, to a repository.'),
        "targets": attr.string_list(mandatory = True, doc = "The targets to forward."),
    },
)
