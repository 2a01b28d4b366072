"""Listening to one topic on the home's own broker."""

from tauheat_fw.net import mqtt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tauheat_fw.net.address import Address
    from tauheat_fw.net.job import Job
    from tauheat_fw.net.wifi import WifiLink


async def listen(
    link: "WifiLink",
    job: "Job",
    address: "Address",
    most_bytes: int,
    take: "Callable[[bytes, bool], None]",
) -> float:
    """Hand each payload to `take`, with whether it was retained. A ValueError refuses it."""
    client = mqtt.Client(link, most_bytes)
    try:
        await client.connect(address, f"tauheat{link.device.id[-12:]}{most_bytes}")
        await client.subscribe(address.path[1:])
        job.working("connected; no message yet")
        while True:
            delivery = await client.receive(10)
            if client.proven:
                job.reset_back_off()
            try:
                if delivery and delivery[1] is None:
                    raise ValueError(f"it is larger than {most_bytes} bytes")
                if delivery:
                    take(delivery[1], delivery[2])
                    job.working("received")
            except ValueError as error:
                job.failing(f"refused a message: {error}", False)
    finally:
        client.connection.close()
