"""Lets a library follow the language standard of the build, as it does in CMake.

A library's own `copts` would beat the user's `--cxxopt`. So the flag comes from a make variable, which is empty
unless the library needs another standard than it would get.
"""

load("@rules_cc//cc:defs.bzl", "cc_common")
load("@rules_cc//cc:find_cc_toolchain.bzl", "find_cc_toolchain", "use_cc_toolchain")

# The years of the drafts, and of C's other names for its standards.
_YEARS = {"0x": 2011, "18": 2017, "1x": 2011, "1y": 2014, "1z": 2017, "2a": 2020, "2b": 2023, "2c": 2026, "2x": 2023}

# Bazel's own toolchains ask for no later standard than this, so a later one is the user's choice.
_LAST_DEFAULT = 2017

def _year(standard):
    """Returns 2017 for "gnu++17" or "iso9899:2017"."""
    digits = standard[-2:]
    if digits in _YEARS or not digits.isdigit():
        return _YEARS.get(digits, 2099)
    return int(digits) + (1900 if digits >= "89" else 2000)

def _last_standard(flags):
    """Returns the standard that a command line ends with, or ""."""
    standards = [flag.partition("=")[2] for flag in flags if flag.startswith(("-std=", "--std="))]
    return standards[-1] if standards else ""

def _toolchain_flags(ctx, action):
    toolchain = find_cc_toolchain(ctx)
    features = cc_common.configure_features(
        ctx = ctx,
        cc_toolchain = toolchain,
        requested_features = ctx.features,
        unsupported_features = ctx.disabled_features,
    )
    return cc_common.get_memory_inefficient_command_line(
        feature_configuration = features,
        action_name = action,
        variables = cc_common.create_compile_variables(feature_configuration = features, cc_toolchain = toolchain),
    )

def _language_standard_impl(ctx):
    options = ctx.fragments.cpp
    is_cxx = "++" in (ctx.attr.default or ctx.attr.minimum)
    from_user = _last_standard(options.copts + (options.cxxopts if is_cxx else options.conlyopts))
    current = from_user or _last_standard(_toolchain_flags(ctx, "c++-compile" if is_cxx else "c-compile"))
    is_chosen = from_user or (current and _year(current) > _LAST_DEFAULT)

    standard = ""
    if ctx.attr.default and not is_chosen:
        standard = ctx.attr.default
    elif ctx.attr.minimum and current and _year(current) < _year(ctx.attr.minimum):
        standard = ctx.attr.minimum
    return [platform_common.TemplateVariableInfo({ctx.label.name: "-std=" + standard if standard else ""})]

language_standard = rule(
    implementation = _language_standard_impl,
    doc = "Defines a make variable of its own name, for the `copts` of a library that has it in `toolchains`.",
    attrs = {
        "default": attr.string(doc = "The standard for a build that has chosen none, such as `c++11`."),
        "minimum": attr.string(doc = "The standard that replaces an older one."),
    },
    fragments = ["cpp"],
    toolchains = use_cc_toolchain(),
)
