"""Which of the chosen features fit the board's heap."""

from tauheat_fw.capacity import HEAP_BYTES, Capacity, features_in, peak_bytes
from tauheat_fw.settings.values import Settings
from tauheat_hil.flashing.chips import find_family
from tauheat_hil.flashing.probe import Chip
from tauheat_hil.flashing.profiles import PROFILES
from tauheat_hil.image import Build, build_for

_REMEDY = "use a board with PSRAM, or a frozen image (docs/memory.md)"


def memory_report(settings: Settings, chip: Chip) -> list[str]:
    """Lines for the installer. They foretell what the device will shed."""
    if build_for(chip.heap_bytes) is Build.AS_WRITTEN:
        return [f"Memory: {chip.heap_bytes / 1e6:.1f} MB with PSRAM, in which every feature fits."]
    if chip.is_frozen:
        return ["Memory: the firmware is frozen into the image, so its code takes no heap."]
    # A chip reports the system's largest block as free too, but Wi-Fi lives on that.
    heap_bytes = chip.heap_bytes if chip.virtual_page_port else min(chip.heap_bytes, HEAP_BYTES)
    capacity = Capacity(heap_bytes)
    capacity.fit(settings.document)
    kept = [name for name in features_in(settings.document) if name not in capacity.shed]
    lines = [
        f"Memory: {heap_bytes // 1000} kB of heap, of which {peak_bytes(kept) // 1000} are needed."
    ]
    lines.append(f"  {'control':<16}{peak_bytes(()) / 1000:>4.0f} kB  with room to work in")
    counted: list[str] = []
    for name in features_in(settings.document):
        cost_bytes = peak_bytes([*counted, name]) - peak_bytes(counted)
        counted += [name] * (name in kept)
        verdict = "fits" if name in kept and peak_bytes(counted) <= heap_bytes else "does not fit"
        lines.append(f"  {name:<16}{cost_bytes / 1000:>4.0f} kB  {verdict}")
    if capacity.shed:
        lines.append(
            f"Warning: there is no room for {', '.join(capacity.shed)}. The device will leave that "
            f"off, and show a fault. Turn a feature off, or {_REMEDY}."
        )
    if peak_bytes(kept) > heap_bytes:
        lines.append(f"Warning: control and the page may fail in so small a heap; {_REMEDY}.")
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
