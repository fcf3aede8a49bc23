"""Gives a job to the run's launcher, which has the libraries loaded. It imports next to nothing."""

import json
import os
import socket
import sys

ADDRESS = "OUTSAMPLE_LAUNCHER"
STARTED = b"s"


def hand_over(arguments: list[str]) -> int | None:
    """The job's exit status, or None if no launcher took it, so that it is to run here."""
    if not (address := os.environ.get(ADDRESS)):
        return None
    request = {"arguments": arguments, "folder": os.getcwd(), "environment": dict(os.environ)}  # noqa: PTH109
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address)
            socket.send_fds(connection, [b"\n"], [sys.stdout.fileno(), sys.stderr.fileno()])
            connection.sendall(json.dumps(request).encode() + b"\n")
            if connection.recv(1) != STARTED:
                return None
        except OSError:
            return None
        if status := connection.recv(1):
            return status[0]
    print(f"The job {arguments[0]} ended abruptly. It may have run out of memory.", file=sys.stderr)
    return 1
