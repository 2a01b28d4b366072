"""Months, weekdays and hours as people write them, such as "Nov-Mar" or "7:00-9:00, 17-20"."""

MONTHS = "january february march april may june july august september october november december"
DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_QUARTERS = 96


def named_bits(text: str, names: str) -> int:
    """A bit for each of the names that the text covers; all for no text. Ranges may wrap."""
    listed = names.split()
    bits = 0
    for first, last in _ranges(text or f"{listed[0]}-{listed[-1]}"):
        begin, end = _place(first, listed), _place(last or first, listed)
        bits |= _bits(begin, (end - begin) % len(listed) + 1, len(listed))
    return bits


def quarter_bits(text: str) -> int:
    """A bit for each quarter-hour of the day that the text covers; all for no text."""
    bits = 0
    for first, last in _ranges(text or "0-24"):
        begin, end = minute_of_day(first), minute_of_day(last)
        if begin % 15 or end % 15 or begin == end:
            raise ValueError
        bits |= _bits(begin // 15, ((end - begin) // 15 - 1) % _QUARTERS + 1, _QUARTERS)
    return bits


def minute_of_day(text: str) -> int:
    """Of "6", "06:30", "6.30" or "06:30:00", up to 24:00."""
    parts = text.strip().replace(".", ":").split(":")
    if len(parts) == 3 and parts[2] == "00":
        parts.pop()
    hour, minute = parts if len(parts) > 1 else (parts[0], "00")
    if not (hour.isdigit() and minute.isdigit() and len(minute) == 2 and int(minute) < 60):
        raise ValueError
    if 60 * int(hour) + int(minute) > 1440:
        raise ValueError
    return 60 * int(hour) + int(minute)


def _ranges(text: str) -> "list[tuple[str, str]]":
    parts = [part.partition("-") for part in text.lower().replace("\u2013", "-").split(",")]
    if any(dash and not last.strip() for _, dash, last in parts):
        raise ValueError
    return [(first.strip(), last.strip()) for first, _, last in parts]


def _place(word: str, names: "list[str]") -> int:
    """Months may also be given by number."""
    for place, name in enumerate(names):
        numbered = len(names) == 12 and word.isdigit() and int(word) == place + 1
        if numbered or (len(word) >= 3 and name.startswith(word)):
            return place
    raise ValueError


def _bits(begin: int, count: int, size: int) -> int:
    bits = ((1 << count) - 1) << begin
    return (bits | bits >> size) & ((1 << size) - 1)
