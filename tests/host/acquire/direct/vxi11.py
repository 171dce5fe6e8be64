"""A VXI-11 gateway on loopback, which has whole messages and device clear, as GPIB does."""

import socketserver
import struct
import threading
from contextlib import contextmanager

CREATE_LINK, WRITE, READ, CLEAR = 10, 11, 12, 15
_TIMED_OUT, _END = 15, 4


@contextmanager
def gateway(feed):
    """Yields the VISA address, and a list of the calls: their numbers, or "read of nothing"."""
    calls = []

    class Handler(socketserver.StreamRequestHandler):
        output = b""

        def handle(self):
            while head := self.rfile.read(4):
                call = self.rfile.read(int.from_bytes(head) & 0x7FFFFFFF)
                results = self.results(int.from_bytes(call[20:24]), call[40:])
                reply = call[:4] + struct.pack(">5I", 1, 0, 0, 0, 0) + results
                self.wfile.write((1 << 31 | len(reply)).to_bytes(4) + reply)

        def results(self, procedure, arguments):
            calls.append("read of nothing" if procedure == READ and not self.output else procedure)
            if procedure == CREATE_LINK:
                return struct.pack(">4I", 0, 1, 0, 4096)
            if procedure == WRITE:
                size = int.from_bytes(arguments[16:20])
                self.output += feed(arguments[20 : 20 + size])
                return struct.pack(">2I", 0, size)
            data, self.output = self.output, b""
            if procedure == READ:
                head = struct.pack(">3I", 0 if data else _TIMED_OUT, _END, len(data))
                return head + data + bytes(-len(data) % 4)
            return bytes(4)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"TCPIP0::127.0.0.1,{server.server_address[1]}::gpib0,9::INSTR", calls
        server.shutdown()
