"""A `node` that is only its registers, on a pseudo-terminal: each holds what was last written.

The arguments are pairs of an address and its first value. It prints the port's name.
"""

import binascii
import os
import re
import sys
import tty

READ, WRITE = 1, 2
# No packet ever comes, and it knows neither take nor pace.
VERDICTS = {4: 2, 5: 2, 6: 3, 7: 3}

words = dict(zip(*[map(int, sys.argv[1:])] * 2))
master, slave = os.openpty()
tty.setraw(slave)
print(os.ttyname(slave), flush=True)

pending = b""
while True:
    *messages, pending = (pending + os.read(master, 1024)).split(b"\x7e")
    for message in filter(None, messages):
        sequence, command, address, *data = re.sub(b"\x7d(.)", lambda pair: bytes([pair[1][0] ^ 0x20]), message)[:-2]
        if command == WRITE:
            words[address] = int.from_bytes(data, "big")
        reply = bytes([sequence, VERDICTS.get(command, 0)]) + (words.get(address, 0).to_bytes(4, "big") if command == READ else b"")
        reply += binascii.crc_hqx(reply, 0xFFFF).to_bytes(2, "big")
        os.write(master, b"\x7e" + reply.replace(b"\x7d", b"\x7d\x5d").replace(b"\x7e", b"\x7d\x5e") + b"\x7e")
