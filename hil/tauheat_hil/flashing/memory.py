"""Which of the chosen features fit the board's heap."""

from tauheat_fw.settings.values import Settings
from tauheat_hil.flashing.chips import find_family
from tauheat_hil.flashing.probe import Chip
from tauheat_hil.flashing.profiles import PROFILES
from tauheat_hil.image import Build, build_for
from tauheat_hil.image.costs import HEAP_BYTES, SPARE_BYTES, feature_costs

_REMEDY = "use a board with PSRAM, or a frozen image (docs/memory.md)"


def memory_report(settings: Settings, chip: Chip) -> list[str]:
    """Lines for the installer. Features count in the order of their importance."""
    if build_for(chip.heap_bytes) is Build.AS_WRITTEN:
        return [f"Memory: {chip.heap_bytes / 1e6:.1f} MB with PSRAM, in which every feature fits."]
    if chip.is_frozen:
        return ["Memory: the firmware is frozen into the image, so its code takes no heap."]
    # A chip reports the system's largest block as free too, but Wi-Fi lives on that.
    heap_bytes = chip.heap_bytes if chip.virtual_page_port else min(chip.heap_bytes, HEAP_BYTES)
    lines = [
        f"Memory: {heap_bytes // 1000} kB of heap, of which {SPARE_BYTES // 1000} are a reserve."
    ]
    used_bytes, tight, over = 0, [], []
    for name, cost_bytes in feature_costs(settings.document).items():
        verdict = "fits"
        if used_bytes + cost_bytes > heap_bytes:
            verdict = "does not fit"
            over.append(name)
        elif (used_bytes := used_bytes + cost_bytes) > heap_bytes - SPARE_BYTES:
            verdict = "fits only in the reserve"
            tight.append(name)
        lines.append(f"  {name:<16}{cost_bytes / 1000:>4.0f} kB  {verdict}")
    if over:
        lines.append(
            f"Warning: there is no room for {', '.join(over)}. Prices, the page or control may "
            f"fail for want of memory. Turn a feature off, or {_REMEDY}."
        )
    elif tight:
        lines.append(
            f"Warning: {', '.join(tight)} leaves {(heap_bytes - used_bytes) // 1000} kB free, so "
            f"a fetch or a request may fail at times. For more room, {_REMEDY}."
        )
    if settings.net and settings.net.needs_authorities:
        lines.append(
            "Warning: TLS (https, mqtts) does not fit without PSRAM, and will fail with ENOMEM. "
            f"Signed prices and releases need none; or else {_REMEDY}."
        )
    family, profile = find_family(chip.machine), PROFILES.get(settings.board.profile)
    if family and profile and profile.has_psram and not chip.virtual_page_port:
        lines.append(
            "Warning: this board should have PSRAM, and its MicroPython finds none. Install the "
            f"variant {family.psram_variant} of {family.image}."
        )
    return lines
