"""What the parts of a device have to say about themselves, for the status and the log."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.storage.log import Log


class Report:
    def __init__(self, log: "Log") -> None:
        self.log = log
        self.faults: "dict[str, str]" = {}  # the text of each code that shows
        self.notes: "dict[str, Any]" = {}  # further keys of the status

    def set_fault(self, code: str, text: "str | None") -> None:
        """Show a fault, or take it back. This has no effect on the relay."""
        if text is None:
            if self.faults.pop(code, None) is not None:
                self.log.add("over: " + code)
            return
        text = self.log.masked(text)
        if code not in self.faults:
            self.log.add(f"fault {code}: {text}")
        self.faults[code] = text
