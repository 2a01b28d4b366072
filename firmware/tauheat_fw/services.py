"""Which services a device runs beside control, and what each of them is given.

Each is imported by its own task, so that one which cannot even be loaded fails alone.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

    from tauheat_fw.clock import Clock
    from tauheat_fw.device import Device
    from tauheat_fw.net.network import Network
    from tauheat_fw.platform import Platform, Storage
    from tauheat_fw.settings.address import Address
    from tauheat_fw.settings.values import NetSettings, PriceSettings, UpdateSettings, WebSettings
    from tauheat_fw.tasks import Tasks

    Service = Awaitable[None]


def start_local(device: "Device", platform: "Platform", tasks: "Tasks") -> None:
    """What needs no network. It starts first, as a rehearsal needs the others' memory."""
    if device.on_probation:
        tasks.start("update", _probation, device, platform)
    if device.check_wanted and None not in device.sensors_c:
        from tauheat_fw.commissioning import check

        check.command(device, "start")
    if device.settings.console:
        tasks.start("console", _console, device)


def start_online(
    device: "Device", platform: "Platform", tasks: "Tasks", held_s: "Callable[[], int]"
) -> None:
    """`held_s` tells for how long the button has been held."""
    settings = device.settings
    if settings.net:
        tasks.start("net", _network, device, platform, tasks, settings.net)
    if settings.web:
        tasks.start("web", _page, device, platform, tasks, settings.web, held_s)


async def _network(
    device: "Device", platform: "Platform", tasks: "Tasks", net: "NetSettings"
) -> None:
    """Each job has a task of its own, so that none can end another."""
    from tauheat_fw.net.network import Network

    hostname = "tauheat-" + device.id[-6:]
    network = Network(device.clock, device.report, tasks, hostname, platform.after_power_cut)
    jobs: "list[Any]" = [(network.keep_up, platform.link(hostname))]
    if net.ntp_servers:
        jobs.append((_time, network, net.ntp_servers))
    if net.prices:
        jobs.append((_prices, device, network, net.prices))
    if net.home_assistant:
        jobs.append((_home_assistant, device, network) + net.home_assistant)
    if net.meter:
        jobs.append((_meter, device, network, net.meter))
    if net.price_list:
        jobs.append((_price_list, device, network, net.price_list))
    if net.updates:
        jobs.append((_updates, device, network, net.updates, platform.large_heap))
    await tasks.start_all("net", jobs)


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
    device: "Device", network: "Network", settings: "UpdateSettings", large_heap: bool
) -> "Service":
    from tauheat_fw.update.poll import Updater

    return Updater(network, settings, device, large_heap, device.downloading).run()


def _probation(device: "Device", platform: "Platform") -> "Service":
    from tauheat_fw.update.probation import Probation

    return Probation(device, platform.relay).watch(_made_up_device)


def _made_up_device(document: "dict[str, Any]", store: "Storage", clock: "Clock") -> "Device":
    from tauheat_fw import settings_file
    from tauheat_fw.device import Device

    return Device(settings_file.read_heater(document), store, clock, b"rehearsal", False)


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
    site = Site(device, settings, history, tasks)
    jobs = [(server.run, site), (server.tend, site, held_s, platform.access_point)]
    return tasks.start_all("web", jobs)
