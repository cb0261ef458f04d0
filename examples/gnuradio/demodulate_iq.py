#!/usr/bin/python3
"""Recover f32 symbols from an iq recording, with GNU Radio's own blocks.

    gllcds channel out -o radio --format iq --ebn0 15 --freq-offset 3 --stop 10m
    ./demodulate_iq.py radio.sigmf-meta symbols.f32
    gllcds decode symbols.f32 -o back

The receiver takes the frequency of the subcarrier and the symbol rates from the
metadata, and finds the carrier's phase and the symbols' timing by itself. It
tunes to the upper sideband alone, which is plain BPSK, and so gives up 3 dB.
It locks afresh at each rate change. The polarity is left to the decoder.
"""

import argparse
import json
import math
import sys
from pathlib import Path

from gnuradio import analog, blocks, digital, filter, gr

SAMPLES_PER_SYMBOL = 8  # at least, after decimation
TIMING_BANDWIDTH = 0.01  # of the loops, in radians a symbol
CARRIER_BANDWIDTH = 0.04


def demodulate(
    source: blocks.file_source, sink: blocks.file_sink, sample_rate: float, subcarrier: float, symbol_rate: float
) -> None:
    """Run a receiver over samples of one symbol rate."""
    decimation = max(1, int(sample_rate / symbol_rate / SAMPLES_PER_SYMBOL))
    per_symbol = sample_rate / decimation / symbol_rate
    matched = round(per_symbol)
    graph = gr.top_block()
    graph.connect(
        source,
        blocks.rotator_cc(-2 * math.pi * subcarrier / sample_rate),
        blocks.integrate_cc(decimation),
        filter.fir_filter_ccf(1, [1 / (matched * decimation)] * matched),
        analog.agc_cc(1e-3, 1.0, 1.0),
        digital.symbol_sync_cc(digital.TED_GARDNER, per_symbol, TIMING_BANDWIDTH, 1.0, 1.0, 0.01),
        digital.costas_loop_cc(CARRIER_BANDWIDTH, 2),
        blocks.complex_to_real(),
        sink,
    )
    graph.run()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("recording", type=Path, help="the .sigmf-meta file of gllcds channel --format iq")
    parser.add_argument("symbols", type=Path, help="the file to write")
    args = parser.parse_args()
    try:
        meta = json.loads(args.recording.with_suffix(".sigmf-meta").read_bytes())
    except (OSError, ValueError) as error:
        sys.exit(f"{args.recording}: {error}")
    if meta["global"]["core:datatype"] != "cf32_le":
        sys.exit(f"{args.recording} holds symbols already: make it with --format iq")

    data = args.recording.with_suffix(".sigmf-data")
    starts = [capture["core:sample_start"] for capture in meta["captures"]]
    ends = [*starts[1:], data.stat().st_size // gr.sizeof_gr_complex]
    args.symbols.write_bytes(b"")
    for capture, start, end in zip(meta["captures"], starts, ends):
        if "gllcds:symbol_rate" not in capture:
            continue  # leading noise
        sink = blocks.file_sink(gr.sizeof_float, str(args.symbols), append=True)
        demodulate(
            blocks.file_source(gr.sizeof_gr_complex, str(data), False, start, end - start),
            sink,
            meta["global"]["core:sample_rate"],
            meta["global"].get("gllcds:subcarrier_hz", 0),
            capture["gllcds:symbol_rate"],
        )
        sink.close()


if __name__ == "__main__":
    main()
