"""Records that are kept in memory alone, for a device that rehearses or runs on a rig."""


class MemoryStore:
    """A `Storage` with no budget of writes."""

    def __init__(self) -> None:
        self.writes = 0
        self.problem: "str | None" = None
        self.refused: "dict[str, str]" = {}
        self._records: "dict[str, bytes]" = {}

    def earn(self, elapsed_s: int) -> None:
        pass

    def can_write(self, kind: int = 0) -> bool:
        return True

    def load(self, name: str) -> "bytes | None":
        return self._records.get(name)

    def load_pieces(self, name: str) -> "list[bytes] | None":
        return self._records[name].split(b"\n") if name in self._records else None

    def save(self, name: str, data: "bytes | list[bytes]", kind: int = 0) -> bool:
        self._records[name] = b"".join(data) if isinstance(data, list) else data
        return True

    def save_settings(self, document: object, kind: int = 0) -> bool:
        return True
