"""HTTP replies that bring no body: redirects, and requests to come back later. An overlay."""

from tauheat_core.localtime import DAY_S, days_from_civil
from tauheat_fw.net.address import Address
from tauheat_fw.net.job import NetError

_MONTHS = b"JanFebMarAprMayJunJulAugSepOctNovDec"


def follow(
    address: Address, status: int, headers: "dict[bytes, bytes]", now_s: "int | None"
) -> Address:
    """Where to ask next, or NetError."""
    if status not in (301, 302, 303, 307, 308):
        wait_s = retry_after_s(headers.get(b"retry-after", b""), now_s)
        raise NetError(f"the server answered with status {status}", wait_s)
    return redirected(address, headers.get(b"location", b""))


def redirected(address: Address, location: bytes) -> Address:
    """Plain HTTP stays on its host, or a forged reply could aim requests at the home's devices."""
    try:
        url = location.decode()
        if url.startswith("/") and not url.startswith("//"):
            url = f"{address.scheme}://{address.authority}{url}"
        target = Address(url, ("http", "https"))
        if target.secure or (not address.secure and target.host == address.host):
            return target
    except ValueError:
        pass
    raise NetError("the server redirects to an address that is not safe to follow")


def retry_after_s(value: bytes, now_s: "int | None") -> int:
    """Seconds, or a date like `Sun, 06 Nov 1994 08:49:37 GMT`. At most a day."""
    if value.isdigit():
        return min(int(value), DAY_S)
    try:
        _, day, month, year, hour, minute, second, _ = value.replace(b":", b" ").split()
        days = days_from_civil(int(year), _MONTHS.index(month) // 3 + 1, int(day))
        time_s = days * DAY_S + int(hour) * 3600 + int(minute) * 60 + int(second)
    except ValueError:
        return 0
    return 3600 if now_s is None else max(0, min(time_s - now_s, DAY_S))
