"""`python -m benchmarks.endurance`: does a set of features fit a heap, and what does it hold?"""

import argparse
import sys
from statistics import median

from benchmarks.endurance.trial import DoesNotFit, Endurance, least_heap_bytes

_USUAL = "Wi-Fi and time,page,prices by HTTP"

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--features", default=_USUAL, help=f"with commas (default: {_USUAL})")
parser.add_argument("--heap", type=int, default=102_000, help="in an ESP32's bytes")
parser.add_argument("--days", type=int, default=0, help="after the first two restarts")
parser.add_argument("--least", action="store_true", help="search for the least heap that will do")
options = parser.parse_args()
features = [name.strip() for name in options.features.split(",")]
trial = Endurance(features, options.heap)
try:
    if options.least:
        print(f"least heap: {least_heap_bytes(features):,} bytes")
    else:
        trial.run(options.days)
        held = trial.held_bytes
        print(f"fits; at rest it holds {median(held):,.0f} bytes, and {max(held):,} at most")
except DoesNotFit as error:
    sys.exit(f"does not fit: {error}")
