"""Run a script in the workflow's warm server if there is one, and otherwise here.

Usage: launch.py SOCKET SCRIPT JOB. It imports as little as it can, since every job starts with it.
"""

import os
import socket
import sys


def main(address: str, script: str, job: str) -> int:
    try:
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(address)
    except (OSError, AttributeError):
        os.execv(sys.executable, [sys.executable, "-P", script, job])
    socket.send_fds(connection, [b"!"], [sys.stdout.fileno(), sys.stderr.fileno()])
    connection.sendall(f"{script}\0{job}\0".encode())
    status = connection.recv(1)
    if not status:
        print("Error: the job was killed, perhaps for lack of memory. Run again with fewer cores.")
    return status[0] if status else 1


sys.exit(main(*sys.argv[1:]))
