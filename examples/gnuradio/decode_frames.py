#!/usr/bin/python3
"""Decode f32 symbols of packet telemetry to transfer frames, with gr-satellites.

    gllcds channel out -o noisy.f32 --ebn0 4
    ./decode_frames.py noisy.f32 frames.bin
    gllcds score out --frames frames.bin

gr-satellites' viterbi_decoder undoes the (14,1/4) code, and its decode_rs the
Reed-Solomon words. That Viterbi decoder works on hard decisions, so it wants an
Eb/N0 of about 4 dB, and it takes some seconds for each frame.
"""

import argparse
import queue
import sys
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
import pmt
import satellites
from gnuradio import gr
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]

# The default profile of gllcds.
MARKER = np.frombuffer(bytes.fromhex("034776C7272895B0"), np.uint8)
INVERSION = np.array([1, 0, 1, 0], np.uint8)
RS_FIELD, RS_ROOT_STEP, RS_ROOT_CENTRE = 0x187, 11, 128
PARITY = (94, 10, 30, 10, 60, 10, 30, 10)

# Octal 26042, 36575, 25715 and 16723 reversed: gr-satellites has the newest input in the lowest bit.
GENERATORS = (0o10415, 0o27657, 0o26365, 0o31356)
CONSTRAINT = 14
FRAME_SYMBOLS = 65536
MEMORY = 4 * (CONSTRAINT - 1)  # symbols
LOOK_AHEAD = 8 * MEMORY  # symbols of the next frame, which settle the last bits of this one


def encode(bits: Bytes) -> Bytes:
    """Return the symbols of bits from the zero state, without the inversion."""
    taps = [[g >> age & 1 for age in range(CONSTRAINT)] for g in GENERATORS]
    columns = [np.convolve(bits, t)[: len(bits)] % 2 for t in taps]
    return np.stack(columns, axis=1).ravel().astype(np.uint8)


CODED_MARKER = encode(np.unpackbits(MARKER))


def hard_frames(source: BinaryIO) -> Iterator[Bytes]:
    """Yield the hard symbols of each frame and a look ahead, upright and with the inversion undone."""
    # The marker's first symbols depend on the frame before, so they are not searched for.
    pattern = 2.0 * (CODED_MARKER ^ np.resize(INVERSION, len(CODED_MARKER)))[MEMORY:] - 1
    size = FRAME_SYMBOLS + LOOK_AHEAD
    signs = np.zeros(0)
    while True:
        data = source.read(4 * max(size - len(signs), 0))
        signs = np.append(signs, np.sign(np.frombuffer(data[: len(data) // 4 * 4], "<f4")))
        if len(signs) < FRAME_SYMBOLS:
            return
        match = np.correlate(signs[MEMORY:], pattern) / len(pattern)
        found = np.flatnonzero(abs(match) > 0.42)  # six standard deviations of a chance match
        if len(found) == 0 or found[0] > 0:
            signs = signs[found[0] if len(found) else len(match) :]
            continue
        symbols = np.zeros(size, np.uint8)  # the last frame has no look ahead; parity mends its end
        symbols[: len(signs)] = signs * match[0] > 0
        symbols ^= np.resize(INVERSION, size)
        symbols[: len(CODED_MARKER)] = CODED_MARKER  # the decoder starts from the zero state
        yield symbols
        signs = signs[FRAME_SYMBOLS - MEMORY :]  # a little early, in case symbols were dropped


class Stage(gr.basic_block):
    """A chain of message blocks, used as a function."""

    def __init__(self, graph: gr.top_block, zeros: int, *chain: gr.basic_block) -> None:
        """Add the chain to the graph. It must pass a message of that many zeros."""
        super().__init__(name="stage", in_sig=None, out_sig=None)
        self.zeros = np.zeros(zeros, np.uint8)
        self.results: queue.Queue[pmt.pmt_base] = queue.Queue()
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(pmt.intern("out"))
        self.set_msg_handler(pmt.intern("in"), self.receive)
        self.chain = chain
        for block in chain:
            block.set_log_level("warn")
        for source, sink in zip((self, *chain), (*chain, self)):
            graph.msg_connect(source, "out", sink, "in")

    def receive(self, message: pmt.pmt_base) -> None:
        self.results.put(message)

    def __call__(self, data: Bytes) -> Bytes | None:
        """Return what the chain makes of data, or None if it drops it."""
        # A block drops a message in silence, so a second one marks the end of the wait.
        for last, payload in ((False, data), (True, self.zeros)):
            meta = pmt.to_pmt({"last": last})
            self.message_port_pub(pmt.intern("out"), pmt.cons(meta, pmt.to_pmt(payload)))
        result = None
        while not pmt.to_python(pmt.car(message := self.results.get()))["last"]:
            result = pmt.to_python(pmt.cdr(message))
        return result


def reed_solomon(graph: gr.top_block, parity: int) -> Stage:
    """Return a stage that corrects a word, and puts its parity back."""
    code = (8, RS_FIELD, RS_ROOT_CENTRE - parity // 2, RS_ROOT_STEP, parity, 1)
    return Stage(graph, 255, satellites.decode_rs(*code), satellites.encode_rs(*code))


def decode(source: BinaryIO, sink: BinaryIO) -> tuple[int, int]:
    """Write the frames that pass their parity. Return how many did, and how many were found."""
    graph = gr.top_block()
    viterbi = Stage(graph, 2 * MEMORY, satellites.viterbi_decoder(CONSTRAINT, list(GENERATORS)))
    correctors = {parity: reed_solomon(graph, parity) for parity in set(PARITY)}
    good = found = 0
    graph.start()
    try:
        for found, symbols in enumerate(hard_frames(source), start=1):
            rows = np.packbits(viterbi(symbols))[len(MARKER) : FRAME_SYMBOLS // 32].reshape(255, 8)
            words = [correctors[parity](rows[:, i].copy()) for i, parity in enumerate(PARITY)]
            if all(word is not None for word in words):
                sink.write(MARKER.tobytes() + np.stack(words, axis=1).tobytes())
                sink.flush()
                good += 1
    finally:
        graph.stop()
        graph.wait()
    return good, found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("symbols", type=argparse.FileType("rb"), help="f32 symbols, or - for standard input")
    parser.add_argument("frames", type=argparse.FileType("wb"), help="the file to write")
    args = parser.parse_args()
    good, found = decode(args.symbols, args.frames)
    print(f"decoded {good} of the {found} frames found", file=sys.stderr)
    if found == 0:
        sys.exit("is this packet telemetry in the format f32?")


if __name__ == "__main__":
    main()
