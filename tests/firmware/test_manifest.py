"""What can be tested of a frozen image without building one."""

import shutil
from contextlib import chdir
from pathlib import Path

from support.rigging import flashed, on_board
from tauheat_hil import image

MANIFEST = Path(__file__).parents[2] / "firmware" / "manifest.py"


def test_the_manifest_holds_all_code_and_that_runs_as_it_is_written(tmp_path):
    root = flashed(tmp_path)
    shutil.rmtree(root / "lib")

    def package(name, files=None, base_path="."):
        folder = Path(base_path, name)
        for file in files or [path.relative_to(folder) for path in folder.rglob("*.py")]:
            (root / "lib" / name / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(folder / file, root / "lib" / name / file)

    with chdir(MANIFEST.parent):
        exec(MANIFEST.read_text(), {"include": lambda _: None, "package": package})
    frozen = {path.relative_to(root).as_posix() for path in root.rglob("*.py")}
    assert frozen == {name for name in image.sources() if name.endswith(".py")}

    script = """
        import asyncio
        async def watch():
            await asyncio.sleep(600)
            from tauheat_fw import app
            tell([app.device.relay, list(app.device.faults)])
            sys.exit(0)
        board.sensors_c[:] = [40, 50]
        board.background(watch())
        board.boot()
    """
    assert on_board(root, script)[0] == [[True, []]]
