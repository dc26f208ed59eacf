"""Loads from circuit physics, written apart from the package's own formulas."""

import numpy as np

from sixport import SParameters

LIGHT = 299_792_458.0


def gamma_of(ohms):
    return (ohms - 50) / (ohms + 50)


def rlc(hz, centre_hz, ohms, q):
    return ohms * (1 + 1j * q * (hz / centre_hz - centre_hz / hz))


def line(hz, load_ohm, length_m, ohms=50.0, db_per_m=0.0, speed=0.66):
    """The impedance at the start of a line whose loss, given at 1 GHz, grows as √f."""
    gamma = db_per_m * np.sqrt(hz / 1e9) / 8.685889638 + 2j * np.pi * hz / (speed * LIGHT)
    t = np.tanh(gamma * length_m)
    return ohms * (load_ohm + ohms * t) / (ohms + load_ohm * t)


def parallel(*ohms):
    return 1 / sum(1 / one for one in ohms)


def built(hz, ohms, network, q_l=np.inf, q_c=np.inf, value="value"):
    """The impedance at the input of a matching network with this load."""
    for element in network.elements:
        x = 2 * np.pi * hz * getattr(element, value)
        part = 1j * x + x / q_l if element.kind.endswith("l") else (1 / q_c - 1j) / x
        ohms = ohms + part if element.kind.startswith("series") else parallel(ohms, part)
    return ohms


def dipole(hz, length_m=10.2, radius_m=1e-3):
    """A thin centre-fed dipole by the induced-EMF method (Balanis, "Antenna Theory")."""
    from scipy.special import sici

    kl = 2 * np.pi * hz / LIGHT * length_m
    (s1, c1), (s2, c2), (_, c3) = sici(kl), sici(2 * kl), sici(2 * kl * (radius_m / length_m) ** 2)
    r = np.euler_gamma + np.log(kl) - c1 + np.sin(kl) / 2 * (s2 - 2 * s1)
    r += np.cos(kl) / 2 * (np.euler_gamma + np.log(kl / 2) + c2 - 2 * c1)
    x = 2 * s1 + np.cos(kl) * (2 * s1 - s2) - np.sin(kl) * (2 * c1 - c2 - c3)
    return (60 * r + 30j * x) / np.sin(kl / 2) ** 2


def noisy(values, noise, seed=0):
    rng = np.random.default_rng(seed)
    return values + noise / np.sqrt(2) * (rng.standard_normal((*values.shape, 2)) @ [1, 1j])


def sweep(hz, ohms, noise=0.0, seed=0, stated=False, **more):
    """A one-port with this rms `noise`, which it states as its covariance only if asked to."""
    gamma = noisy(gamma_of(ohms + 0j * hz), noise, seed)
    covariance = np.eye(2) * noise**2 / 2 if stated else None
    return SParameters(hz, gamma[:, None, None], covariance=covariance, **more)


def chain(hz, *parts):
    """S (F, 2, 2) of ("series", ohms) and ("shunt", ohms) parts, by their ABCD matrices."""
    total = np.tile(np.eye(2, dtype=complex), (len(hz), 1, 1))
    for place, ohms in parts:
        step = np.tile(np.eye(2, dtype=complex), (len(hz), 1, 1))
        step[(slice(None), 0, 1) if place == "series" else (slice(None), 1, 0)] = (
            ohms / 50 if place == "series" else 50 / ohms
        )
        total = total @ step
    (a, b), (c, d) = total.transpose(1, 2, 0)
    s = np.array([[a + b - c - d, 2 + 0 * a], [2 + 0 * a, b + d - a - c]]) / (a + b + c + d)
    return s.transpose(2, 0, 1)


def chebyshev(hz, centre_hz=1e9, share=0.1):
    """A band-pass filter of three resonators with 0.5 dB of ripple (Matthaei, table 4.05-2)."""
    x = 1j * (hz / centre_hz - centre_hz / hz + 1e-12) / share
    ends = ("series", 50 * 1.5963 * x)
    return chain(hz, ends, ("shunt", 50 / (1.0967 * x)), ends)


def within(estimate, truth, sigmas=4.0, slack=0.0):
    return abs(estimate - truth) <= sigmas * estimate.uncertainty + slack
