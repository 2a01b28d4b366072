"""Rewrites of the device's source that save heap and change no behaviour.

MicroPython copies a module into the heap, and keeps every name in it for good.
"""

import ast
from collections.abc import Collection, Mapping, Sequence

from tauheat_hil.image.shrinking.constants import fold_constants, spell_out_ranges
from tauheat_hil.image.shrinking.names import pinned_names, shorten_names
from tauheat_hil.image.shrinking.prune import drop_unread_constants, share_numbers, strip_typing


def shrink(
    trees: Mapping[str, ast.Module], callers: Sequence[ast.Module], variables: Collection[str] = ()
) -> None:
    """Rewrite all of a program's modules. `callers` is other code that will use them.

    Names in capitals are taken for constants, except the `variables`.
    """
    for tree in (*trees.values(), *callers):
        strip_typing(tree)
    for tree in trees.values():
        spell_out_ranges(tree)
        fold_constants(tree, variables)
    share_numbers(trees, variables)
    drop_unread_constants(trees.values(), callers, lambda name: not name.startswith("_"))
    pinned = pinned_names([*trees.values(), *callers])
    for tree in trees.values():
        shorten_names(tree, pinned)
