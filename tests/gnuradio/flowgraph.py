#!/usr/bin/env python3
"""A GNU Radio flowgraph that plays a four-element line at half a wavelength, in real time.

    flowgraph.py pipe        writes the samples to standard output
    flowgraph.py tcp PORT    serves them on loopback

It holds an FM signal at +50 kHz from 20 degrees, a tone at -80 kHz from -35 degrees that is 20 dB stronger, and noise.
"""
import cmath
import math
import socket
import sys

from gnuradio import analog, blocks, gr

ELEMENTS = 4
SAMPLE_RATE = 500_000
SECONDS = 3


class Flowgraph(gr.top_block):
    def __init__(self, sink):
        super().__init__()
        sources = [(self.fm_signal(50e3), 20), (self.tone(-80e3, amplitude=10), -35)]

        # One sample of each element in turn is the layout that mimovae reads by default.
        together = blocks.streams_to_vector(gr.sizeof_gr_complex, ELEMENTS)
        for element in range(ELEMENTS):
            self.connect(self.antenna(element, sources), (together, element))

        snapshot_bytes = gr.sizeof_gr_complex * ELEMENTS
        head = blocks.head(snapshot_bytes, SECONDS * SAMPLE_RATE)
        self.connect(together, head, blocks.throttle(snapshot_bytes, SAMPLE_RATE), sink)

    def tone(self, hertz, amplitude):
        return analog.sig_source_c(SAMPLE_RATE, analog.GR_COS_WAVE, hertz, amplitude)

    def fm_signal(self, hertz):
        audio = analog.sig_source_f(SAMPLE_RATE, analog.GR_SIN_WAVE, 700, 1)
        modulator = analog.frequency_modulator_fc(2 * math.pi * 2500 / SAMPLE_RATE)
        mixer = blocks.multiply_cc()
        self.connect(audio, modulator, (mixer, 0))
        self.connect(self.tone(hertz, amplitude=1), (mixer, 1))
        return mixer

    def antenna(self, element, sources):
        total = blocks.add_cc()
        self.connect(analog.noise_source_c(analog.GR_GAUSSIAN, 1, element + 1), (total, 0))
        for port, (source, degrees) in enumerate(sources, start=1):
            response = cmath.exp(-1j * math.pi * element * math.sin(math.radians(degrees)))
            self.connect(source, blocks.multiply_const_cc(response), (total, port))
        return total


def main(arguments):
    if arguments == ["pipe"]:
        descriptor = sys.stdout.fileno()
    elif len(arguments) == 2 and arguments[0] == "tcp":
        # The socket is made here, so that it listens on loopback alone.
        with socket.create_server(("127.0.0.1", int(arguments[1]))) as server:
            descriptor = server.accept()[0].detach()
    else:
        sys.exit(__doc__)
    Flowgraph(blocks.file_descriptor_sink(gr.sizeof_gr_complex * ELEMENTS, descriptor)).run()


if __name__ == "__main__":
    main(sys.argv[1:])
