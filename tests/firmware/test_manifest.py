"""What can be tested of a frozen image without building one."""

import shutil
from pathlib import Path

from support.rigging import flashed, on_board
from tauheat_hil import image

MANIFEST = Path(__file__).parents[2] / "firmware" / "manifest.py"


def test_the_manifest_holds_all_code_and_that_runs_as_it_is_written(tmp_path):
    packages = []
    names = {"include": lambda _: None}
    names["package"] = lambda name, base_path: packages.append(MANIFEST.parent / base_path / name)
    exec(MANIFEST.read_text(), names)
    frozen = {path.resolve() for package in packages for path in package.rglob("*.py")}
    code = {name: path for name, path in image.sources().items() if name.endswith(".py")}
    assert {name for name in code if code[name].resolve() not in frozen} == {"boot.py", "main.py"}

    root = flashed(tmp_path)
    shutil.rmtree(root / "lib")
    for package in packages:
        shutil.copytree(package, root / "lib" / package.name)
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
