"""The English texts that the device's page shows."""

import re
from html.parser import HTMLParser
from pathlib import Path

import tauheat_fw

FIRMWARE = Path(tauheat_fw.__file__).parent
STATIC = FIRMWARE / "web" / "static"
_NAMES = {"…", "–", "×", "Energy-Charts", "aWATTar", "HomeWizard", "Shelly", "Tasmota", "MQTT", ""}


def page_texts():
    found, parser = [], HTMLParser()
    parser.handle_data = lambda text: found.append(text.strip())
    parser.handle_starttag = lambda _, given: found.append(dict(given).get("aria-label", ""))
    parser.feed((STATIC / "index.html").read_text(encoding="utf-8"))
    for script in sorted(STATIC.glob("*.js")):
        found += re.findall(r'\bt\("([^"]+)"', script.read_text(encoding="utf-8"))
    return [text for text in dict.fromkeys(found) if text not in _NAMES]
