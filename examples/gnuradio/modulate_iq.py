#!/usr/bin/python3
"""Modulate packed symbols onto a subcarrier, with GNU Radio's own blocks.

    gllcds run one-picture --duration 4m -o out
    ./modulate_iq.py out/symbols.bin radio.cf32 --esn0 -4 --offset 700 --clock-error 50
    gllcds decode radio.cf32 --sample-rate 96000 -o back

The symbols go out at one rate. The subcarrier has an oscillator of its own, so it
is not in step with them. The square wave is made at a higher sample rate and then
filtered, as a receiver would, and Es/N0 is that of what the filter leaves.
"""

import argparse
import math
from pathlib import Path

from gnuradio import analog, blocks, channels, digital, filter, gr

OVERSAMPLING = 4


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("symbols", type=Path, help="packed symbols, such as a run's symbols.bin")
    parser.add_argument("samples", type=Path, help="the file of complex floats to write")
    parser.add_argument("--symbol-rate", type=int, default=640)
    parser.add_argument("--sample-rate", type=int, default=96_000)
    parser.add_argument("--subcarrier", type=float, default=22_500, help="in Hz")
    parser.add_argument("--offset", type=float, default=0, help="of the carrier, in Hz")
    parser.add_argument("--clock-error", type=float, default=0, help="of the sample clock, in ppm")
    parser.add_argument("--esn0", type=float, default=math.inf, help="in dB")
    args = parser.parse_args()
    fast = OVERSAMPLING * args.sample_rate
    if fast % args.symbol_rate:
        parser.error(f"the symbol rate must divide {fast}")

    cutoff = 0.45 * args.sample_rate
    power = sum(8 / (math.pi * k) ** 2 for k in range(1, math.ceil(cutoff / args.subcarrier), 2))
    noise = math.sqrt(power * args.sample_rate / args.symbol_rate / 10 ** (args.esn0 / 10))

    graph, mixer = gr.top_block(), blocks.multiply_ff()
    graph.connect(
        blocks.file_source(gr.sizeof_char, str(args.symbols)),
        blocks.packed_to_unpacked_bb(1, gr.GR_MSB_FIRST),
        digital.chunks_to_symbols_bf([-1, 1]),
        blocks.repeat(gr.sizeof_float, fast // args.symbol_rate),
        mixer,
        filter.fir_filter_fff(OVERSAMPLING, filter.firdes.low_pass(1, fast, cutoff, 0.1 * args.sample_rate)),
        blocks.float_to_complex(),
        channels.channel_model(noise, args.offset / args.sample_rate, 1 / (1 + args.clock_error / 1e6), [1j], 1),
        blocks.file_sink(gr.sizeof_gr_complex, str(args.samples)),
    )
    graph.connect(analog.sig_source_f(fast, analog.GR_SQR_WAVE, args.subcarrier, 2, -1, 1.0), (mixer, 1))
    graph.run()


if __name__ == "__main__":
    main()
