"""Rewrites of the device's source that save heap and change no behaviour.

MicroPython copies a module into the heap, with every name that occurs in it, and as it is written
the whole firmware would not fit an ESP32's.
"""

import ast
from collections.abc import Collection, Iterable, Mapping

from tauheat_hil.image.shrinking.constants import fold_constants
from tauheat_hil.image.shrinking.names import pinned_names, shorten_names
from tauheat_hil.image.shrinking.prune import drop_unused, strip_typing


def shrink(
    sources: Mapping[str, str],
    callers: Iterable[str],
    unused: Mapping[str, Collection[str]],
    variables: Collection[str] = (),
) -> dict[str, str]:
    """All of a program's modules, by name. `callers` is other code that will use them.

    Functions are dropped only from the modules in `unused`: those that it names, and any that
    nothing refers to. Names in capitals are taken for constants, except the `variables`.
    """
    trees = {name: ast.parse(source, name) for name, source in sources.items()}
    outside = [ast.parse(source) for source in callers]
    for tree in (*trees.values(), *outside):
        strip_typing(tree)
    for tree in trees.values():
        fold_constants(tree, variables)
    drop_unused(trees, outside, unused)
    pinned = pinned_names([*trees.values(), *outside])
    for tree in trees.values():
        shorten_names(tree, pinned)
    return {name: ast.unparse(tree) for name, tree in trees.items()}
