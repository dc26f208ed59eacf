"""A simulated pair without its boards: perfect power meters with noise, which is quick."""

import numpy as np

from sixport.design import design_divider
from sixport.files.stored.kit import load_kit
from sixport.network import DualReadings, Line, Reflect, calibrate_dual
from sixport.reflectometer import Readings, calibrate
from sixport_sim.dual import TWO_PORTS, DualBench, Fixture, loads

GYSEL = design_divider("gysel", (1.5e9, 2.5e9), optimise=False).s


class Meters:
    def __init__(self, frequency_hz, *, noise=1e-4, states=4, divider=GYSEL, **options):
        self.f, self.noise, self.states = np.asarray(frequency_hz), noise, states
        self.bench, self.fixture = DualBench(divider, **options), Fixture()
        kit = load_kit("default").standards
        sweeps = [self.bare(loads(one.reflection, one.reflection), 1) for one in kit]
        self.ports = [
            calibrate(
                [one.measured(vars(both)[port][0]) for one, both in zip(kit, sweeps, strict=True)]
            )
            for port in ("port1", "port2")
        ]

    def bare(self, device, states=None):
        self.bench.connect(device)
        sides = [], []
        for state in range(states or self.states):
            self.bench.phase = state
            for side, port in zip(sides, self.bench.ports, strict=True):
                side.append(Readings(*port.sweep_watts(self.f, samples=4, noise=self.noise)))
        return DualReadings(*sides)

    def read(self, device):
        return self.bare(self.fixture.holding(device))

    def calibrate(self, lengths_m=(0, 0.022), mismatch=TWO_PORTS["tee"][1], **options):
        lines = [Line(m, self.read(self.fixture.line(m))) for m in lengths_m]
        short = Reflect(self.read(loads(-1, -1)), -1, -lengths_m[0] / 2)
        return calibrate_dual(self.ports, lines, short, self.read(mismatch), eps_eff=2.2, **options)
