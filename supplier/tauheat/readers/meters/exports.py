"""What is known of each table and each of its series once its rows are in the spool."""

from dataclasses import dataclass, field
from datetime import tzinfo

from tauheat.readers.meters.labels import Label
from tauheat.support.errors import InputError


@dataclass(eq=False)
class Export:
    """One table. The fields with defaults are settled after all of its rows have been seen."""

    source: str
    number: int  # of its file or sheet; a later one corrects an earlier one
    header: tuple[str, ...]
    time_name: str
    time_text: str  # for notes
    meter_name: str
    numbered: bool
    zone: tzinfo
    role: str  # "start" or "end"; empty while that is open
    why: str  # the reason for the role
    titled_unit: str
    left_out: list[str]
    month_first: bool = False
    has_offsets: bool = False
    last_minute: bool = False  # an interval is stamped 00:14 or 00:59, just before its end
    first_period: int = 1
    step_s: int = 0  # the usual time between readings; 0 if nothing shows it
    running_total: bool = False
    channels: list["Channel"] = field(default_factory=list)

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.source}: row {row}, column {self.time_name}: {cause}")


@dataclass(eq=False)
class Channel:
    """The readings of one register of one meter in one table."""

    export: Export
    key: int  # in the spool
    meter: str  # empty if the file names none
    label: Label
    unit: str = ""
    has_values: bool = False
    has_load: bool = False  # a value other than zero
