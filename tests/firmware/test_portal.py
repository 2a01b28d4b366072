"""The recovery network's name server, on MicroPython, asked by an independent client."""

import os
import socket
import subprocess

import dns.message
import dns.query

from support.page_texts import FIRMWARE
from tauheat_hil.virtual_board.interpreter import find_micropython


def test_every_name_leads_to_the_device():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    script = f"""
import asyncio
from tauheat_fw.web import portal
async def main():
    task = asyncio.create_task(portal.answer_names("127.0.0.1", {port}))
    await asyncio.sleep(0)
    print("ready")
    await task
asyncio.run(main())
"""
    environment = os.environ | {"MICROPYPATH": f".frozen:{FIRMWARE.parent}"}
    command = [find_micropython(), "-c", script]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout.readline() == b"ready\n"
            with socket.socket(type=socket.SOCK_DGRAM) as client:
                for junk in (b"", b"\0" * 13, b"\0\0\0\0\0\1" + b"\0" * 6 + b"\x3fcut"):
                    client.sendto(junk, ("127.0.0.1", port))
            four, six = (
                dns.query.udp(dns.message.make_query("probe.test", kind), "127.0.0.1", 30, port)
                for kind in ("A", "AAAA")
            )
        finally:
            server.kill()
    assert [record.to_text() for record in four.answer] == ["probe.test. 0 IN A 127.0.0.1"]
    assert (six.answer, six.rcode()) == ([], 0)
