"""How often each answer's 95% interval holds the truth, through the simulated six-port.

Every run calibrates afresh and measures an antenna, an inductor, an open cable and a faulty one.
The bench is steady, so no drift is allowed for. A filter, which one board cannot measure,
is only given noise.
The truth is what the same analysis makes of the exact Γ on a sweep that is free of noise; other
tests hold that to the circuits' own values.
"""

import numpy as np

from sixport import Readings, SParameters, calibrate, load_kit, measure
from sixport.analysis import analyse, match, tdr
from sixport.instrument.practice import connect_standard
from sixport_sim import Bench
from tests.analysis.circuits import built, chain, gamma_of, line, noisy, parallel, rlc

HZ = 0.07e9 * np.arange(1, 62)
NOISE, SAMPLES = 3e-3, 4
LOADS = {
    "antenna": lambda hz: line(hz, rlc(hz, 2.45e9, 35, 6), 0.01, db_per_m=15),
    "inductor": lambda hz: parallel(1 + 2j * np.pi * hz * 8e-9, 1 / (1j * np.pi * hz * 1e-12), 3e3),
    "cable": lambda hz: line(hz, 0, 0.2, 53, db_per_m=3),
    "fault": lambda hz: line(hz, parallel(200, line(hz, 50, 0.1)), 0.3),
}


def answers(sweeps):
    antenna, part, cable, passes = (
        analyse(sweeps[name], at_hz=HZ[10]) for name in ("antenna", "inductor", "cable", "filter")
    )
    matching, fault = match(sweeps["antenna"], 2.17e9), tdr(sweeps["fault"])
    network = min(matching.networks, key=lambda network: network.elements[0].kind)
    chosen = {
        "resonance": (antenna.resonances[0], "frequency_hz q_loaded q_unloaded coupling"),
        "best match": (antenna.best_match, "frequency_hz vswr"),
        "band": (antenna.bands[0], "low_hz high_hz width_hz"),
        "component": (part.component, "value esr_ohm q self_resonance_hz"),
        "cable": (cable.cable, "length_m impedance_ohm loss_db"),
        "match element": (network.elements[0], "value"),
        "match line": (matching.quarter_waves[0], "impedance_ohm"),
        "two-port": (passes.two_port, "loss_db group_delay_s"),
        "two-port band": (passes.two_port.passbands[0], "width_hz"),
        "match stub": (matching.stubs[0], "distance_m"),
        "tdr reflection": (fault.reflections[0], "distance_m magnitude"),
    }
    found = {
        f"{name} {key}": (getattr(answer, key), getattr(answer, key).uncertainty)
        for name, (answer, keys) in chosen.items()
        for key in keys.split()
    }
    # Noise may choose other E24 parts, so their VSWR is judged by what those very parts give.
    size = abs(gamma_of(built(2.17e9, LOADS["antenna"](2.17e9), network, 50, 200, "e24")))
    found["match vswr"] = network.vswr - (1 + size) / (1 - size), network.vswr.uncertainty
    beyond = np.searchsorted(fault.distance_m, 0.45)
    return found | {"tdr impedance": (fault.impedance_ohm[beyond], fault.u_impedance_ohm[beyond])}


def coverage(runs, seed=0):
    """By answer, the share of runs whose interval holds the truth."""
    bench, kit, rng = Bench("reference"), load_kit("default"), np.random.default_rng(seed)

    def clean():
        return bench.sweep_watts(HZ, samples=SAMPLES, noise=0)[1]

    def read(power):
        sigma = NOISE * np.hypot(power, 0.1 * power.mean(axis=1, keepdims=True))
        return Readings(
            np.repeat(HZ, SAMPLES), rng.normal(power, sigma) * rng.uniform(0.97, 1), "W"
        )

    standards, loads = [], {}
    for standard in kit.standards:
        connect_standard(bench, kit, standard)
        standards.append((standard, clean()))
    for name, ohms in LOADS.items():
        bench.connect(lambda hz, ohms=ohms: gamma_of(ohms(hz)))
        loads[name] = clean()
    exact = {name: gamma_of(ohms(HZ))[:, None, None] for name, ohms in LOADS.items()}
    exact["filter"] = chain(HZ, ("series", rlc(HZ, 1e9, 20, 6)))
    truth = answers({name: SParameters(HZ, s) for name, s in exact.items()})
    scores = []
    for _ in range(runs):
        calibration = calibrate([one.measured(read(power)) for one, power in standards])
        sweeps = {name: measure(calibration, read(p), drift=False) for name, p in loads.items()}
        s = noisy(exact["filter"], NOISE, rng.integers(2**32))
        sweeps["filter"] = SParameters(HZ, s, covariance=np.eye(8) * NOISE**2 / 2)
        found = answers(sweeps)
        scores.append(
            [(value - truth[name][0]) / spread for name, (value, spread) in found.items()]
        )
    return dict(zip(truth, np.mean(np.abs(scores) < 1.96, axis=0), strict=True))
