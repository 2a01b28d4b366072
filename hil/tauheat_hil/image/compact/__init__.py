"""The compact build, for a board without PSRAM: the same program, arranged to need little heap.

MicroPython copies each module that it imports into the heap, and keeps every name for good. So
this build shortens the names (`names`), takes the modules apart into definitions (`program`), and
deals those out to new files (`linker`), as `layout` says. Some files stay in the heap, and the
others are there only while they run (`loader`). `source_map` leads back to the source.
"""

import ast
from collections.abc import Mapping, Sequence
from pathlib import Path

from tauheat_hil.image.compact import layout
from tauheat_hil.image.compact.linker import LOADER, link
from tauheat_hil.image.compact.names import shorten_attributes, shorten_parameters
from tauheat_hil.image.compact.program import Program, parse_module


def arrange(
    sources: Mapping[str, bytes],
    callers: Sequence[bytes],
    parts: Sequence[layout.Part] = layout.PARTS,
) -> dict[str, ast.Module]:
    """The build's modules by name, from the source of each path such as "tauheat_fw/app.py".

    `callers` is other code that will use it, whose names must therefore stay.
    """
    loader = Path(__file__).with_name("loader.py").read_bytes()
    trees = dict(parse_module(path, text) for path, text in sources.items())
    trees[LOADER] = parse_module(None, loader)[1]
    program = Program(trees)
    others = [ast.parse(text) for text in callers]
    named = layout.full_names(layout.NAMED_CLASSES)
    shorten_attributes(program, others, named)
    shorten_parameters(program, others, named)
    return link(program, parts)
