"""A material measurement as a CSV table, one row a frequency."""

from collections.abc import Sequence
from dataclasses import fields
from itertools import combinations

import numpy as np

from sixport.core.arrays import SPEED_OF_LIGHT, Complex, Real
from sixport.core.swept import Columns
from sixport.errors import InputError
from sixport.files.atomic import PathLike, check_kind
from sixport.files.text.decoding import read_text
from sixport.files.text.delimited import find_table
from sixport.files.text.headings import Heading
from sixport.files.text.table import write_csv
from sixport.materials import Coax, Holder, Material, MaterialFlag, Waveguide
from sixport.materials.guides import propagation
from sixport.materials.material import METHODS, PARTS


def _names(kind: type[Holder | Waveguide | Coax]) -> list[str]:
    return [field.name for field in fields(kind) if field.name != "guide"]


_COVARIANCES = {f"cov_{PARTS[i]}_{PARTS[j]}": (i, j) for i, j in combinations(range(4), 2)}
_FACES = ("face_s11", "face_s12", "face_s21", "face_s22")
_SETTINGS = (*_names(Waveguide), *_names(Coax), *_names(Holder), "assumed_s_uncertainty")
_WARNINGS = "sweep_flags"
_NO_CUTOFF = 1e-3  # of the top frequency: rounding leaves less, and no guide is used so far above


def save_material(
    path: PathLike,
    material: Material,
    *,
    other_port: Material | None = None,
    theory: Material | None = None,
    layers_m: Sequence[float] = (),
    free_space: bool = False,
) -> None:
    """Write ε and μ, their covariance and flags, and all that follows from them, as CSV.

    Args:
        path: the file to write.
        material: the result of `extract`.
        other_port: the result from the other side, whose ε and μ are added under that prefix.
        theory: a `Material.stated`, whose ε, μ and powers are added under that prefix.
        layers_m: thicknesses, each of which adds the reflectivity of such a layer on metal.
        free_space: reflectivity is for a plane wave, and not in the holder's guide.
    """
    check_kind(path, material, Material, "a Material")
    columns = material._columns() | _derived(material, free_space)
    if other_port is not None:
        columns |= {f"other_port_{name}": value for name, value in _constants(other_port).items()}
        columns["other_port_flags"] = other_port.flag_words
    if theory is not None:
        stated = _constants(theory) | _derived(theory, free_space)
        columns |= {f"theory_{name}": value for name, value in stated.items()}
    layers = material.reflectivity_db(layers_m, free_space=free_space)
    for layer_m, reflectivity_db in zip(layers_m, layers, strict=True):
        columns[f"reflectivity_db_at_{layer_m * 1e3:.6g}mm"] = reflectivity_db
    write_csv(path, columns | _for_loading(material))


def load_material(path: PathLike) -> Material:
    """Read the table that `save_material` wrote, with its covariance, flags and holder.

    A table from before the `cov_` columns has uncorrelated errors and no S-parameters, and its
    holder is just the sample, in the guide that its impedance implies.
    """
    table = find_table(path, read_text(path), _is_header, "frequency_hz, eps_re and mu_re")
    places = {_key(heading): i for i, heading in enumerate(table.headings)}

    def numbers(name: str, otherwise: float | None = None) -> Real:
        if name in places:
            return table.numbers(places[name], gaps=True)
        if otherwise is None:
            raise table.fault(None, f"there is no column {name}; is it from `sixport material`?")
        return np.full(len(table.rows), otherwise)

    def pair(name: str, otherwise: float | None = None) -> Complex:
        parts = [numbers(f"{name}_{part}", otherwise) for part in ("re", "im")]
        return np.stack(parts, axis=1).view(complex)[:, 0]

    frequency_hz, eps, mu = table.frequencies(), pair("eps").conj(), pair("mu").conj()
    covariance = np.zeros((len(eps), 4, 4))
    covariance[:, range(4), range(4)] = np.transpose([numbers(f"u_{part}") for part in PARTS]) ** 2
    for name, (i, j) in _COVARIANCES.items():
        covariance[:, i, j] = covariance[:, j, i] = numbers(name, 0.0)
    s = np.stack([pair(name, np.nan) for name in _FACES], axis=1).reshape(-1, 2, 2)
    flags = np.array([MaterialFlag.from_words(text) for text in table.texts(table.column("flags"))])
    flags |= MaterialFlag.NO_SOLUTION.where(~np.isfinite(eps + mu))
    notes = table.texts(places[_WARNINGS]) if _WARNINGS in places else []
    doubts = tuple(part for text in dict.fromkeys(notes) if text for part in text.split(" | "))
    settings = {name: float(numbers(name)[0]) for name in _SETTINGS if name in places}
    assumed = settings.pop("assumed_s_uncertainty", None)
    method = next((name for name in METHODS if f"method_{name}" in places), None)
    try:
        if "thickness_m" in settings:
            holder = _holder(settings)
        else:
            z, wavelengths = pair("impedance"), numbers("wavelengths")
            holder = _implied_holder(frequency_hz, eps, mu, z, wavelengths)
    except InputError as error:
        raise table.fault(0, str(error)) from None
    if method is None:
        on_metal = not np.any(numbers("transmittance", 0.0) > 0)
        method = "nrw" if np.any(mu != 1) else "reflection" if on_metal else "nonmagnetic"
    return Material(frequency_hz, eps, mu, covariance, flags, s, holder, method, doubts, assumed)


def _key(heading: Heading) -> str:
    """The heading as it was written, if a spreadsheet's user has spaced it or added a unit."""
    return "_".join(heading.text.partition("[")[0].lower().split())


def _is_header(headings: Sequence[Heading]) -> bool:
    return {"epsre", "mure"} <= {heading.name for heading in headings}


def _for_loading(material: Material) -> Columns:
    """What `load_material` needs besides the values. Only columns of flags hold words."""
    count, holder = len(material.s), material.holder
    columns: Columns = {name: material.covariance[:, i, j] for name, (i, j) in _COVARIANCES.items()}
    for name, s in zip(_FACES, material.s.reshape(-1, 4).T, strict=True):
        if not np.isnan(s).all():
            columns |= {f"{name}_re": s.real, f"{name}_im": s.imag}
    known = vars(holder) | vars(holder.guide) | vars(material)
    settings = {name: known[name] for name in _SETTINGS if known.get(name) is not None}
    settings[f"method_{material.method}"] = 1
    columns |= {name: np.full(count, float(value)) for name, value in settings.items()}
    return columns | {_WARNINGS: [" | ".join(material.doubts), *[""] * count][:count]}


def _holder(settings: dict[str, float]) -> Holder:
    kind = Waveguide if "width_m" in settings else Coax
    guide, rest = ({k: settings[k] for k in _names(of) if k in settings} for of in (kind, Holder))
    return Holder(kind(**guide), **rest)


def _implied_holder(
    frequency_hz: Real, eps: Complex, mu: Complex, z: Complex, wavelengths: Real
) -> Holder:
    """From z = μγ₀/γ, which gives f_c² = f²(z²εμ − μ²)/(z² − μ²), and from βd = 2π·wavelengths."""
    with np.errstate(all="ignore"):
        squares = frequency_hz**2 * ((z**2 * eps * mu - mu**2) / (z**2 - mu**2)).real
        cutoff_hz = np.sqrt(max(np.nanmedian(squares), 0.0))
        coaxial = not cutoff_hz > _NO_CUTOFF * frequency_hz.max()
        guide = Coax() if coaxial else Waveguide(float(SPEED_OF_LIGHT / (2 * cutoff_hz)))
        beta = propagation(guide, frequency_hz, eps * mu).imag
        return Holder(guide, float(np.nanmedian(2 * np.pi * wavelengths / beta)))


def _constants(material: Material) -> Columns:
    columns = material._columns()
    return {name: columns[name] for name in (*PARTS, "tan_delta")}


def _derived(material: Material, free_space: bool) -> Columns:
    powers = {
        "reflectance": material.reflectance,
        "transmittance": material.transmittance,
        "absorbance": material.absorbance,
    }
    columns: Columns = {
        name + suffix: power[:, port]
        for port, suffix in enumerate(["", "_port2"])
        for name, power in powers.items()
        if not np.isnan(power[:, port]).all()
    }
    impedance, index = material.impedance, material.refractive_index
    return columns | {
        "impedance_re": impedance.real,
        "impedance_im": impedance.imag,
        "index_re": index.real,
        "index_im": 0.0 - index.imag,
        "interface_reflection": np.abs(material.interface_reflection),
        "single_pass": np.abs(material.single_pass),
        "reflectivity_db": material.reflectivity_db(free_space=free_space),
    }
