"""Reading checked values out of one section of the settings."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, NoReturn


class SettingsError(ValueError):
    """Names the key and the cause. It never quotes a value, which could be a secret."""


class Fields:
    """A JSON object at `path`. A key that is given no default is required."""

    def __init__(self, section: object, path: str) -> None:
        if not isinstance(section, dict):
            raise SettingsError((path or "settings") + ": must be a set of keys and values")
        self._section: "dict[str, Any]" = section
        self._prefix = path + "." if path else ""
        self._asked: "set[str]" = set()

    def fail(self, key: str, why: str) -> "NoReturn":
        raise SettingsError(f"{self._prefix}{key}: {why}")

    def has(self, key: str) -> bool:
        return self.raw(key) is not None

    def raw(self, key: str) -> "Any":
        self._asked.add(key)
        return self._section.get(key)

    def section(self, key: str) -> "Fields":
        return Fields(self._value(key, None), self._prefix + key)

    def number(self, key: str, low: float, high: float, default: "float | None" = None) -> float:
        value = self._value(key, default)
        if type(value) not in (int, float) or not low <= value <= high:
            self.fail(key, f"must be a number from {low:g} to {high:g}")
        return float(value)

    def integer(self, key: str, low: int, high: int, default: "int | None" = None) -> int:
        value = self._value(key, default)
        if type(value) is not int or not low <= value <= high:
            self.fail(key, f"must be a whole number from {low} to {high}")
        return int(value)

    def optional_integer(self, key: str, low: int, high: int) -> "int | None":
        return self.integer(key, low, high) if self.has(key) else None

    def flag(self, key: str, default: "bool | None" = None) -> bool:
        value = self._value(key, default)
        if not isinstance(value, bool):
            self.fail(key, "must be true or false")
        return value

    def text(self, key: str, max_length: int, default: "str | None" = None) -> str:
        value = self._value(key, default)
        if not isinstance(value, str) or len(value) > max_length:
            self.fail(key, f"must be text of at most {max_length} characters")
        if any(character < " " for character in value):
            self.fail(key, "must be one line, without control characters")
        return value

    def choice(self, key: str, options: "Sequence[str]", default: "str | None" = None) -> str:
        value = self._value(key, default)
        if value not in options:
            self.fail(key, "must be one of " + ", ".join(options))
        return str(value)

    def finish(self) -> None:
        """Refuse keys that nothing asked for: a misspelt limit must not fall back to a default."""
        for key in self._section:
            if key not in self._asked:
                self.fail(key, "unknown key; known are " + ", ".join(sorted(self._asked)))

    def _value(self, key: str, default: object) -> "Any":
        value = self.raw(key)
        if value is None and default is None:
            self.fail(key, "is missing")
        return default if value is None else value
