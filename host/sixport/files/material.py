"""A material measurement as a CSV table, one row a frequency."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Real
from sixport.files.atomic import PathLike
from sixport.files.text.table import write_csv
from sixport.materials import Material


def save_material(
    path: PathLike,
    material: Material,
    *,
    other_port: Material | None = None,
    theory: Material | None = None,
    layers_m: Sequence[float] = (),
    free_space: bool = False,
) -> None:
    """Write ε and μ, their uncertainties and all that follows from them.

    `other_port` and `theory` add their ε, μ and powers under those prefixes. Each of `layers_m`
    adds the reflectivity of a layer that thick on metal.
    """
    columns: dict[str, ArrayLike | Sequence[str]] = {"frequency_hz": material.frequency_hz}
    columns |= _constants(material)
    columns["flags"] = material.flag_words
    names = ("u_eps_re", "u_eps_im", "u_mu_re", "u_mu_im")
    columns |= dict(zip(names, material.uncertainty.T, strict=True))
    columns |= {
        "u_tan_delta": material.tan_delta_uncertainty,
        "tan_delta_mu": material.tan_delta_mu,
        "u_tan_delta_mu": material.tan_delta_mu_uncertainty,
        "wavelengths": material.wavelengths,
    }
    columns |= _derived(material, free_space)
    if other_port is not None:
        columns |= {f"other_port_{name}": value for name, value in _constants(other_port).items()}
        columns["other_port_flags"] = other_port.flag_words
    if theory is not None:
        stated = _constants(theory) | _derived(theory, free_space)
        columns |= {f"theory_{name}": value for name, value in stated.items()}
    layers = material.reflectivity_db(layers_m, free_space=free_space)
    for layer_m, reflectivity_db in zip(layers_m, layers, strict=True):
        columns[f"reflectivity_db_at_{layer_m * 1e3:.6g}mm"] = reflectivity_db
    write_csv(path, columns)


def _lossy(name: str, value: Complex) -> dict[str, Real]:
    """x = x_re − j·x_im, so that loss is positive."""
    return {f"{name}_re": value.real, f"{name}_im": 0.0 - value.imag}


def _constants(material: Material) -> dict[str, Real]:
    both = _lossy("eps", material.permittivity) | _lossy("mu", material.permeability)
    return both | {"tan_delta": material.tan_delta}


def _derived(material: Material, free_space: bool) -> dict[str, Real]:
    powers = {
        "reflectance": material.reflectance,
        "transmittance": material.transmittance,
        "absorbance": material.absorbance,
    }
    columns = {
        name + suffix: power[:, port]
        for port, suffix in enumerate(["", "_port2"])
        for name, power in powers.items()
        if not np.isnan(power[:, port]).all()
    }
    impedance = material.impedance
    return columns | {
        "impedance_re": impedance.real,
        "impedance_im": impedance.imag,
        **_lossy("index", material.refractive_index),
        "interface_reflection": np.abs(material.interface_reflection),
        "single_pass": np.abs(material.single_pass),
        "reflectivity_db": material.reflectivity_db(free_space=free_space),
    }
