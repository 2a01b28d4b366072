"""Sockets whose peers are the world's. Nothing here touches the workstation's network."""

# mypy: ignore-errors

import errno
import select
import sys

import calls
import link
import virtual_socket

_received = memoryview(link.received)


def _checked(result):
    if result < 0:
        raise OSError(-result)
    return result


def _port(address):
    return address[1] if isinstance(address, tuple) else address[2] << 8 | address[3]


class Line:
    """What lies beneath a `virtual_socket.socket`."""

    def __init__(self, family=0, kind=0):
        self.number = 0  # which makes room for it, before the world knows of the socket
        if kind:
            self.number = link.call(calls.OPEN)

    def setblocking(self, blocking):
        pass

    def setsockopt(self, level, option, value):
        pass

    def bind(self, address):
        pass

    def fileno(self):
        return -errno.EINVAL

    def listen(self, backlog=0):
        _checked(link.call(calls.LISTEN, self.number))

    def accept(self):
        accepted = Line(), ("127.0.0.1", 0)
        accepted[0].number = _checked(link.call(calls.ACCEPT, self.number))
        return accepted

    def connect(self, address):
        link.call(calls.CONNECT, self.number, _port(address))
        raise OSError(errno.EINPROGRESS)

    def sendto(self, data, address):
        link.call(calls.CONNECT, self.number, _port(address))
        return self.write(data)

    def write(self, data):
        size = link.call(calls.WRITE, self.number, 0, data)
        return None if size == calls.AGAIN else _checked(size)

    def read(self, most):
        """As with lwIP, a failure to allocate loses no bytes."""
        size = link.call(calls.PEEK, self.number, most)
        if size == calls.AGAIN:
            return None
        data = bytes(_received[: _checked(size)])
        link.call(calls.TAKE, self.number, size)
        return data

    def readinto(self, buffer):
        data = self.read(len(buffer))
        if data is None:
            return None
        buffer[: len(data)] = data
        return len(data)

    def recv(self, most):
        data = self.read(most)
        if data is None:
            raise OSError(errno.EAGAIN)
        return data

    def close(self):
        link.call(calls.CLOSE, self.number)


def ready_for(sock, flags):
    number, answer = sock._socket.number, link.answer
    readable, writable = answer[calls.READABLE] >> number & 1, answer[calls.WRITABLE] >> number & 1
    return flags & (readable * select.POLLIN | writable * select.POLLOUT)


def install():
    virtual_socket.new_socket = Line
    virtual_socket.socket.ready_for = ready_for
    sys.modules["socket"] = virtual_socket
