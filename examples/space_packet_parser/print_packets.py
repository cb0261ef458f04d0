"""Print each data set of a flat gllcds stream as a line of JSON, with space_packet_parser.

    gllcds export xtce --flat -o galileo.xml
    gllcds stream europa-flyby --layer packets --flat --to tcp-listen://:5000 --speed 60 &
    python3 print_packets.py galileo.xml 127.0.0.1 5000
"""

import json
import socket
import sys

import space_packet_parser as spp


def main(xtce: str, host: str, port: str) -> None:
    definition = spp.load_xtce(xtce)
    with socket.create_connection((host, int(port))) as stream:
        for packet in spp.ccsds_generator(stream):
            print(json.dumps(definition.parse_bytes(packet), default=bytes.hex))


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
