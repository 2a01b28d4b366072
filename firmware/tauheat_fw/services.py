"""Which services a device runs beside control, and what each of them is given.

Each is imported by its own task, so that one which cannot even be loaded fails alone.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from tauheat_fw.device import Device
    from tauheat_fw.net.network import Network
    from tauheat_fw.platform import Platform
    from tauheat_fw.settings.address import Address
    from tauheat_fw.settings.values import NetSettings, PriceSettings, UpdateSettings, WebSettings
    from tauheat_fw.tasks import Tasks

    Service = Awaitable[None]


def start(
    device: "Device", platform: "Platform", tasks: "Tasks", held_s: "Callable[[], int]"
) -> None:
    """`held_s` tells for how long the button has been held."""
    settings = device.settings
    if settings.net:
        tasks.start("net", _network, device, platform, tasks, settings.net)
    if settings.console:
        tasks.start("console", _console, device)
    if settings.web:
        tasks.start("web", _page, device, platform, tasks, settings.web, held_s)


async def _network(
    device: "Device", platform: "Platform", tasks: "Tasks", net: "NetSettings"
) -> None:
    """Each job has a task of its own, so that none can end another."""
    from tauheat_fw.net.network import Network

    hostname = "tauheat-" + device.id[-6:]
    network = Network(device.clock, device.report, tasks, hostname, platform.after_power_cut)
    tasks.start("net", network.keep_up, platform.link(hostname))
    if net.ntp_servers:
        tasks.start("net", _time, network, net.ntp_servers)
    if net.prices:
        tasks.start("net", _prices, device, network, net.prices)
    if net.home_assistant:
        tasks.start("net", _home_assistant, device, network, *net.home_assistant)
    if net.meter:
        tasks.start("net", _meter, device, network, net.meter)
    if net.price_list:
        tasks.start("net", _price_list, device, network, net.price_list)
    if net.updates:
        tasks.start("net", _updates, device, network, net.updates, platform.heap_bytes)


def _time(network: "Network", servers: "list[Address]") -> "Service":
    from tauheat_fw.net import ntp

    return ntp.keep_time(network, servers)


def _prices(device: "Device", network: "Network", settings: "PriceSettings") -> "Service":
    from tauheat_fw.prices import sources

    return sources.follow(network, settings, device.store, device)


def _price_list(device: "Device", network: "Network", topic: "Address") -> "Service":
    from tauheat_fw.prices import own_list

    device.settings.home.setdefault("tariff", None)  # which chooses between the lists
    tariff = device.start_household().tariff
    assert tariff
    return own_list.follow(network, topic, device.id, tariff.set_own_list)


def _meter(
    device: "Device", network: "Network", meter: "tuple[Address, list[str], float]"
) -> "Service":
    from tauheat_fw import meters

    take_w = device.set_grid_w if "meter" in device.settings.home else None
    return meters.follow(network, meter, device.id, take_w)


def _home_assistant(
    device: "Device", network: "Network", broker: "Address", prefix: str
) -> "Service":
    from tauheat_fw.home_assistant.session import Session

    return Session(network, broker, prefix, device).run()


def _updates(
    device: "Device", network: "Network", settings: "UpdateSettings", heap_bytes: int
) -> "Service":
    from tauheat_fw.update import poll

    return poll.run(network, settings, device, heap_bytes)


def _console(device: "Device") -> "Service":
    from tauheat_fw import console

    return console.run(device)


def _page(
    device: "Device",
    platform: "Platform",
    tasks: "Tasks",
    settings: "WebSettings",
    held_s: "Callable[[], int]",
) -> "Service":
    from tauheat_fw.history.recording import Recorder
    from tauheat_fw.web import server
    from tauheat_fw.web.site import Site

    history = Recorder(
        device.settings, device.store, device.clock, device.zone, device.keeper.records
    )
    return server.run(Site(device, settings, history, tasks), held_s, platform.access_point)
