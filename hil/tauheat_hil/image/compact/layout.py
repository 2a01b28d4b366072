"""What the compact build keeps in the heap, and what it loads only for a call.

This is the one place that says so: the source imports everything plainly. A pattern is a module,
for its classes and variables, or `module:name` for a function, class or method; spaces separate
patterns. What none names goes wherever it is used. `make bench ONLY=heap` measures the result.

A segment stays in the heap for as long as anything of its code lives. So a class whose objects last
belongs in a part, and so does a function that makes a lasting closure, or a coroutine that never
ends. The linker refuses a class that is neither placed nor listed in `PASSING_CLASSES`.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Part:
    """A file that is loaded when it is first used, and then stays. It loads the part it `needs`.

    Each of its `segments` is a file that is in the heap only while one of its functions runs.
    A part with a `module` has that name on the board, and offers the `exports` to outside code.
    """

    name: str
    needs: str | None
    holds: str = ""
    segments: Mapping[str, str] = field(default_factory=dict)
    module: str = ""
    exports: str = ""


def full_names(patterns: str) -> list[str]:
    """Patterns leave out `tauheat_fw.`, and the `tauheat_` of `tauheat_core`."""
    prefixes = {"loader": "", "core": "tauheat_"}
    return [prefixes.get(re.split("[.:]", one)[0], "tauheat_fw.") + one for one in patterns.split()]


def _interface(module: str, needs: str | None, exports: str) -> Part:
    return Part(module, needs, module=module, exports=exports)


def _constructors(modules: str) -> str:
    return "".join(f" {module}:*.__init__ " for module in modules.split())


_DECIDING = """
    core.belief core.sensing core.habits core.outlook core.disinfection core.control.state
    control.safety control.budget control.water_bound control.rise control.readings
    control.diagnosis control.placement control.wall control.faults controller device keeper
    control.fallback capacity
"""
_RUNNING = "hardware.board hardware.ds18b20 report shortages tasks"
_RECOVERING = "control.recovery control.ceiling control.supply"

PARTS = (
    # boot.py uses these two before anything else is loaded.
    Part("relay", None, "hardware.relay", module="hardware.relay", exports="force_off"),
    _interface("update.loader", None, "run"),
    # All that is needed to report a crash, which must work when the rest is damaged.
    Part(
        "app",
        "relay",
        """
            app clock:Clock restarts storage.log storage.store settings.fields:SettingsError
            loader loader:*
        """,
        {
            "stored settings": "storage.store:Store.*_settings",
            "tracebacks": "tracebacks:place",
            "radio": "app:_start_radio",
            "last end": "restarts:Restarts.__init__ restarts:Restarts._count_power_cut",
            "probation's count": "app:_ends_probation",
            "next end": """
                restarts:Restarts.announce restarts:Restarts.cure_shortage
                restarts:Restarts._make_room restarts:Restarts._settle
            """,
        },
        module="app",
        exports="main hold status log_lines device",
    ),
    Part(
        "control",
        "app",
        f"{_DECIDING} {_RUNNING} core.localtime core.pricelist loop loop:run",
        {
            "settings": "settings_file:parse settings_file:read_services",
            "startup": "startup:equip startup:after_going_back",
            "going back": "update.rollback:take_over",
            "capacity": "capacity:Capacity.[a-z]* capacity:Capacity._wanted",
            "heater's settings": "settings_file:read_heater",
            "tank's settings": "settings_file:_read_tank settings_file:_read_board",
            "household's settings": "household.settings:read_settings",
            "start": _constructors(_DECIDING)
            + "keeper:Keeper.restore control.stored_state:restore device:Device._new_controller",
            "new diagnosis": _constructors("control.diagnosis control.placement control.wall"),
            "pins": _constructors(_RUNNING) + "hardware.ds18b20:Bus.scan hardware.board:Esp32.link",
            "services": "services:*",
            "observe": "core.control.decide:_observe",
            "choose": "core.control.decide:_choose",
            "plan": "core.control.following:_plan",
            "status": "device:Device.status controller:Controller.plan",
            "change": """
                device:Device.set_temperatures device:Device.set_mode device:Device.clear_faults
                device:Device.start_* control.faults:sentence
            """,
            "failure": "device:Device._report_failure tasks:Tasks._show_failure",
            "thermostat's accounts": "control.fallback:keep_accounts",
            "sensor's test": "control.budget:HeatBudget._may_test",
            "save": "keeper:Keeper.s[at]* keeper:Keeper._save_* control.stored_state:export",
            "zone": "core.localtime:Zone.__init__ core.localtime:Zone._find_span",
            # Its objects last for hours, and hold only the first of these two.
            "guided check": "commissioning.*",
            "check's steps": "commissioning.*:[A-Z]*.*",
            "check's commands": "commissioning.check:command",
            "wishes": "household.wishes:set_*",
        },
    ),
    Part(
        "supply hours",
        "control",
        _RECOVERING,
        {
            "cuts": _constructors(_RECOVERING)
            + """
                control.recovery:Recovery._forget_draws control.supply:SupplyHours.spans
                control.supply:SupplyHours._is_time_to_fill
            """
        },
    ),
    Part("console", "control", "console:run", {"answers": "console:_setup console:_check"}),
    Part(
        "household",
        "control",
        "household.features",
        {
            "household's plan": "household.features:Features.plan",
            "features": "household.features:Features.start household.features:*.__init__",
        },
    ),
    Part("meter", "household", "household.meter"),
    Part("peak limit", "household", "household.peak"),
    Part(
        "solar surplus",
        "household",
        "household.solar household.surplus",
        {
            "sun ahead": "household.solar:Solar.offer household.solar:Solar.solve",
            "sun now": _constructors("household.solar household.surplus")
            + "household.solar:Solar.choose",
        },
    ),
    Part(
        "tariff",
        "household",
        "household.tariff",
        {"fees": "household.tariff:HomeTariff._with_fees household.tariff:*.__init__"},
    ),
    Part(
        "hot by",
        "household",
        "household.hot_by",
        {
            "wishes' bounds": "household.hot_by:HotBy.bound",
            "wishes' report": "household.hot_by:HotBy.report household.hot_by:HotBy.in_words",
        },
    ),
    Part(
        "network",
        "control",
        """
            net.network net.job net.ntp:keep_time hardware.wifi:WifiLink settings.address
            core.jws:MessageError
        """,
        {
            "network's settings": "settings_file:read_net",
            "meter's settings": "meters:read_settings settings.address:read_topic",
            "broker's settings": "home_assistant.session:read_settings",
            "updates' settings": "update.settings:read_settings",
            "address": "settings.address:Address.__init__",
            "join": _constructors("hardware.wifi net.network") + "hardware.wifi:WifiLink.join",
            "name look-up": "net.dns:_look_up",
            "time": "net.ntp:_synchronise",
            "socket": "net.tcp:Connection.open",
            "tls": "net.tcp:Connection._open_verified",
            "http": "net.http:get",
            "redirects": "net.http:_next_address",
            "token": "core.jws:Token",
            "price sources": "prices.sources:follow",
            "source's settings": "prices.sources:read_settings",
        },
    ),
    Part("authorities", "network", "net.trust"),
    Part(
        "mqtt",
        "network",
        "net.mqtt",
        {
            "greeting": "net.mqtt:Client.connect",
            "packets": "net.mqtt:Client.read_packet",
        },
    ),
    Part("topic", "mqtt", "net.mqtt:listen"),
    Part(
        "supplier",
        "network",
        "prices.supplier prices.supplier:follow",
        {
            "message": "prices.supplier:Follower._verify",
            "last message": "prices.supplier:Follower.restore prices.supplier:*.__init__",
        },
    ),
    Part("spot", "network", "prices.spot prices.awattar:follow prices.energy_charts:follow"),
    Part("own list", "network", "prices.own_list:follow", {"list": "prices.own_list:read_list"}),
    Part("meter's link", "network", "meters:follow", {"meter's poll": "meters:_poll"}),
    Part(
        "Home Assistant",
        "mqtt",
        "home_assistant.session",
        {
            "entities' state": "home_assistant.entities:state",
            "discovery": "home_assistant.session:Session._announce home_assistant.*:*.__init__",
            "commands": "home_assistant.session:Session._obey",
        },
    ),
    Part(
        "updates",
        "network",
        "update.poll",
        {
            "release": "update.poll:Updater._look",
            "report": "update.poll:Updater._report",
            "signature": "update.poll:Updater._verified",
            "manifest": "update.poll:Updater._consider",
            "moves": "update.poll:Updater._has_room_for_moves",
            "next step": """
                update.poll:Updater.__init__ update.poll:Updater._prepare
                update.poll:Updater._switch
                update.poll:Updater._is_good_moment update.poll:Updater._await_heat
            """,
            "download": "update.poll:Updater._download update.download:stage",
            "trial": "update.trial:arm update.trial:begin_download",
            "verdict": "update.trial:has_passed update.trial:confirm",
        },
    ),
    Part(
        "probation",
        "control",
        "update.probation",
        {
            "watch": "update.probation:Probation._*",
            "rehearsal": "update.rehearsal:flaw",
        },
    ),
    Part(
        "page",
        "control",
        "web.site web.server web.server:run web.server:tend web.server:listen history.recording",
        {
            "exchange": "web.exchange:serve",
            "routes": "web.routes:answer",
            "readings": "web.readings:answer",
            "history": "history.export:pieces",
            "changes": "web.changes:answer",
            "page's settings": "web.setup:exchange",
            "secret": "web.setup:_check_secret",
            "recording": "history.recording:Recorder.* web.site:*.__init__",
            "recovery": "web.recovery:run",
            "access point": "hardware.wifi:WifiAccessPoint",
        },
    ),
    # For `flash`, the rig, and the REPL.
    _interface("hardware.rtc", "app", "set_time"),
    _interface("storage.memory", "app", "MemoryStore"),
    _interface("clock", "app", "Clock"),
    _interface("device", "control", "Device"),
    _interface("controller", "control", "Controller"),
    _interface("settings_file", "control", "parse"),
    _interface("commissioning.check", "control", "command"),
    _interface("core.pricelist", "control", "PriceList"),
)

# Their objects last no longer than the work of the file that makes them.
PASSING_CLASSES = """
    settings.fields:Fields core.message:Message web.exchange:Request update.download:_Unpacker
    net.tcp:Connection prices.feed:Feed prices.scanner:Scanner
    storage.memory:MemoryStore clock:SteppedTicks
"""

# At the REPL and to the rig, objects of these have the public names that the source shows.
NAMED_CLASSES = """
    device:Device controller:Controller report:Report clock:Clock storage.log:Log
    storage.store:Store core.pricelist:PriceList
"""
