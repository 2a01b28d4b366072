"""`python -m benchmarks.endurance`: does a set of features fit a heap, and what does it hold?"""

import argparse
import sys
from statistics import median

from benchmarks.endurance.trial import AMPLE_BYTES, DoesNotFit, Endurance, least_heap_bytes
from tauheat_fw.capacity import FEATURES

_USUAL = "Wi-Fi and time,page,prices by HTTP"
_NAMES = [name for name, *_ in FEATURES]

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--features", default=_USUAL, help=f"with commas (default: {_USUAL})")
parser.add_argument("--heap", type=int, default=102_000, help="in an ESP32's bytes")
parser.add_argument("--days", type=int, default=0, help="after the first two restarts")
parser.add_argument("--least", action="store_true", help="search for the least heap that will do")
parser.add_argument(
    "--grow",
    action=argparse.BooleanOptionalAction,
    help="past the heap, take Wi-Fi's block, or raise MemoryError (default: try both)",
)
options = parser.parse_args()
features = [name.strip() for name in options.features.split(",")]
if unknown := set(features) - {"", *_NAMES}:
    parser.error(f"no feature is named {min(unknown)!r}; there are: {', '.join(_NAMES)}")
heap_bytes, told_bytes = (140_000, AMPLE_BYTES) if options.least else (options.heap, 0)
trial = Endurance(features, heap_bytes, grows=options.grow, told_bytes=told_bytes)
try:
    trial.run(options.days)
except DoesNotFit as error:
    sys.exit(f"does not fit: {error}")
week = 7 * 144  # of figures, one every ten minutes
first, last = (median(part) for part in (trial.held_bytes[:week], trial.held_bytes[-week:]))
print(f"fits; at rest it holds {first:,.0f} bytes in its first week, and {last:,.0f} in its last")
if options.least:
    print(f"least heap: {least_heap_bytes(features, trial.usual_bytes):,} bytes")
