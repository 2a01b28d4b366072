import json
import re

import pytest

from support.page_texts import FIRMWARE, STATIC, page_texts
from tauheat_fw.capacity import FEATURES

LANGUAGES = sorted((STATIC / "lang").glob("*.json"))


def test_german_and_french_are_there():
    assert {"de", "fr"} <= {path.stem for path in LANGUAGES}


@pytest.mark.parametrize("path", LANGUAGES, ids=lambda path: path.stem)
def test_a_language_has_every_text_with_its_figures(path):
    words = json.loads(path.read_text(encoding="utf-8"))
    faults = (FIRMWARE / "control/faults.txt").read_text(encoding="utf-8").splitlines()
    sentences = [line.split(" ", 1)[1].replace("{sensor}", "{0}") for line in faults]
    names = [name for name, *_ in FEATURES]
    assert [text for text in page_texts() + sentences + names if text not in words] == []
    for english, translated in words.items():
        assert set(re.findall(r"{\d}", english)) == set(re.findall(r"{\d}", translated)), english


@pytest.mark.parametrize("path", LANGUAGES, ids=lambda path: path.stem)
def test_a_language_has_no_text_that_the_firmware_no_longer_says(path):
    sources = [*FIRMWARE.rglob("*.py"), *FIRMWARE.glob("*/*.txt")]
    said = re.sub(r'"\s+f?"', "", "".join(one.read_text(encoding="utf-8") for one in sources))
    others = json.loads(path.read_text(encoding="utf-8")).keys() - set(page_texts())
    longest = {text: max(re.split(r"{\d}", text), key=len).strip() for text in others}
    assert [text for text, part in longest.items() if part not in said] == []
