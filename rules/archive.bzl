"""An http_archive that strips a lone top folder whatever its name, as CMake does."""

load("@bazel_tools//tools/build_defs/repo:utils.bzl", "get_auth")
load(":tree.bzl", "TREE_ATTRS", "finish_tree", "watch_inputs")

_SCRATCH = ".lockstep-scratch"
_UNPACKED = _SCRATCH + "/unpacked"
_BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

def _published_integrity(ctx):
    """Returns the SHA-512 that is published beside the archive, or "" if none is."""
    urls = ctx.attr.hash_urls
    file = _SCRATCH + "/hash"
    if not urls or not ctx.download(urls, file, auth = get_auth(ctx, urls), allow_fail = True).success:
        return ""
    digits = ctx.read(file).strip().split(" ")[0].lower()
    if len(digits) != 128 or digits.strip("0123456789abcdef"):
        fail("{} does not hold a SHA-512".format(urls[0]))

    # Three hex digits make two of base64. The last two are padded with a zero.
    groups = [int((digits + "0")[i:i + 3], 16) for i in range(0, 128, 3)]
    return "sha512-" + "".join([_BASE64[n // 64] + _BASE64[n % 64] for n in groups]) + "=="

def _top_folder(ctx):
    unpacked = ctx.path(_UNPACKED)
    entries = [entry for entry in unpacked.readdir() if entry.basename != ".DS_Store"] if unpacked.exists else []
    return entries[0].basename if len(entries) == 1 and entries[0].is_dir else ""

def _cmake(ctx, *args, directory = ""):
    cmake = ctx.which("cmake") or ctx.which("cmake.exe")
    if not cmake:
        fail("Bazel cannot unpack {} as CMake does; put cmake on PATH".format(ctx.attr.urls[0]))
    result = ctx.execute([cmake, "-E"] + list(args), working_directory = directory, environment = {"LC_ALL": "C.UTF-8"})
    if result.return_code != 0:
        fail("cannot unpack {}:\n{}{}".format(ctx.attr.urls[0], result.stdout, result.stderr))

def _lockstep_http_archive_impl(ctx):
    watch_inputs(ctx)
    archive = ctx.path(_SCRATCH + "/archive." + (ctx.attr.type or "unknown"))
    ctx.download(
        ctx.attr.urls,
        archive,
        sha256 = ctx.attr.sha256,
        integrity = ctx.attr.integrity or _published_integrity(ctx),
        canonical_id = " ".join(ctx.attr.urls),
        auth = get_auth(ctx, ctx.attr.urls),
    )
    if not ctx.attr.type:
        _cmake(ctx, "tar", "xf", archive, directory = _UNPACKED)
        for entry in ctx.path(_UNPACKED + "/" + _top_folder(ctx)).readdir():
            _cmake(ctx, "rename", entry, ctx.path(entry.basename))
    else:
        top = ctx.attr.strip_prefix
        if not top:
            # Bazel 7 can neither list an archive nor move a file, so unpack twice.
            ctx.extract(archive, _UNPACKED)
            top = _top_folder(ctx)
        ctx.extract(archive, "", top)
    ctx.delete(_SCRATCH)
    finish_tree(ctx)

lockstep_http_archive = repository_rule(
    implementation = _lockstep_http_archive_impl,
    attrs = TREE_ATTRS | {
        "hash_urls": attr.string_list(doc = "Locate a SHA-512 to check if no hash is given."),
        "integrity": attr.string(doc = "The archive's hash, in Subresource Integrity format."),
        "sha256": attr.string(doc = "The archive's SHA-256."),
        "strip_prefix": attr.string(doc = "The top folder. If it is not given, it is found."),
        "type": attr.string(doc = "The format. If it is not given, `cmake -E tar` unpacks the file."),
        "urls": attr.string_list(mandatory = True, doc = "Tried in order."),
    },
)
