"""From S-parameters to a Material: choose the method, solve, propagate the errors, and check."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.intake import Sweep
from sixport.errors import InputError
from sixport.materials.checks import (
    MUCH,
    SIGNIFICANT,
    Findings,
    check_dispersion,
    check_estimate,
    check_nonmagnetic,
    check_nrw,
    check_position,
    outliers,
)
from sixport.materials.flags import MaterialFlag
from sixport.materials.holder import Holder
from sixport.materials.inversion import Inversion
from sixport.materials.material import Material, Method
from sixport.materials.nonmagnetic import solve_nonmagnetic
from sixport.materials.nrw import solve_nrw
from sixport.materials.renormalised import with_renormalisation_named
from sixport.materials.single import solve_reflection, solve_transmission
from sixport.materials.slab import wall_stretch_m, without_gap
from sixport.materials.sweep import S_UNCERTAINTY, FaceSweep, at_faces
from sixport.materials.uncertainty import from_holder, from_s, with_permeability

Port = Literal[1, 2, "both"]

_SOLVERS = {
    "nrw": solve_nrw,
    "nonmagnetic": solve_nonmagnetic,
    "reflection": solve_reflection,
    "transmission": solve_transmission,
}
_INSENSITIVE = 0.25  # relative uncertainty, beyond which first order means little
_LEAKS = 0.03  # −30 dB: a metal plate passes far less, even with poor isolation
_ROUNDING = 1e-6  # of ε″ and μ″ from exact data, whose uncertainty is zero


def extract(
    network: Sweep,
    holder: Holder,
    *,
    method: Method = "nrw",
    port: Port | None = None,
    s_uncertainty: float | None = None,
    estimate: float | None = None,
    magnetic: bool = False,
) -> Material:
    """The relative permittivity and permeability of the sample in `holder`.

    Args:
        network: calibrated S-parameters at the holder's ends, referred to the empty guide:
            `SParameters`, a six-port's `Measurement` or a scikit-rf network.
        holder: the guide, and the sample's place in it.
        method: "nrw" finds ε and μ (Nicolson and Ross 1970; Weir 1974). The others take μ = 1:
            "nonmagnetic" (Baker-Jarvis, Vanzura and Kissick 1990), "reflection" from a sample on
            a metal plate, and "transmission" from S21 alone.
        port: the side that is lit. By default port 1 for "nrw" and "reflection", else "both".
        s_uncertainty: of a reflection coefficient, in place of the measurement's own covariance.
            With neither, 0.01 is assumed, and the result's `assumed_s_uncertainty` says so.
        estimate: a rough ε′·μ′, to within 50%. It chooses among the branches that the data
            leave open.
        magnetic: μ far from 1 is expected, and is no sign of wrong lengths.

    Returns:
        ε and μ (F,) with their covariance (F, 4, 4), and flags that include the input's.
    """
    if method not in _SOLVERS:
        raise InputError(f"{method!r} is not a method; use one of {', '.join(_SOLVERS)}")
    if estimate is not None and not 0 < estimate < math.inf:
        raise InputError(f"the estimate of ε·μ must be more than zero, not {estimate}")
    if magnetic and method != "nrw":
        raise InputError(f"the {method} method takes μ = 1, so it cannot measure a magnetic sample")

    def solve(given: Sweep) -> Material:
        return _extract(given, holder, method, port, s_uncertainty, estimate, magnetic)

    material = with_renormalisation_named(solve(network), network, solve)
    said = check_estimate(material.permittivity * material.permeability, material.trusted, estimate)
    return replace(material, doubts=(*material.doubts, said)) if said else material


def _extract(
    network: Sweep,
    holder: Holder,
    method: Method,
    port: Port | None,
    s_uncertainty: float | None,
    estimate: float | None,
    magnetic: bool,
) -> Material:
    with np.errstate(all="ignore"):  # whatever is not finite is flagged below
        sweep = at_faces(network, holder, s_uncertainty)
        ports = _ports(sweep, method, port)
        inversion = _SOLVERS[method](sweep, ports, estimate)
        findings = check_position(sweep) if magnetic else _check(method, sweep, inversion, ports)
        eps, mu = without_gap(holder, *_without_walls(sweep, inversion))
        noise = from_s(sweep, inversion)
        covariance = with_permeability(noise + from_holder(sweep, inversion, findings.holder))
        flags = _common_flags(sweep, eps, mu, noise, covariance, inversion.flags | findings.flags)
    warnings, u_eps = findings.warnings, np.sqrt(np.abs(covariance[:, 0, 0]))
    if said := check_dispersion(sweep.frequency_hz, eps, u_eps, flags == 0):
        warnings, flags = (*warnings, said), flags | MaterialFlag.WRONG_LENGTHS.where(flags == 0)
    s = np.where(_measured(sweep, method)[..., None], sweep.s, np.nan).transpose(2, 0, 1)
    assumed = S_UNCERTAINTY if sweep.covariance is None and s_uncertainty is None else None
    return Material(
        sweep.frequency_hz,
        eps,
        mu,
        covariance,
        flags,
        s,
        holder,
        method,
        doubts=warnings,
        assumed_s_uncertainty=assumed,
        _s_covariance=sweep.covariance,
    )


def _check(
    method: Method, sweep: FaceSweep, inversion: Inversion, ports: tuple[int, ...]
) -> Findings:
    """The checks that a second S-parameter allows."""
    check = {"nrw": check_nrw, "nonmagnetic": check_nonmagnetic}.get(method)
    return check(sweep, inversion, ports) if check else Findings((), inversion.flags, sweep.holder)


def _without_walls(sweep: FaceSweep, inversion: Inversion) -> tuple[Complex, Complex]:
    """ε and μ, less what the walls along the sample lose. First order is ample for that."""
    slab, loss = inversion.slab, sweep.holder.wall_loss_db_per_m
    if not loss:
        return slab.eps, slab.mu
    change = loss * inversion.by_thickness * wall_stretch_m(sweep.holder, sweep.frequency_hz, slab)
    return slab.eps + change[0], slab.mu + change[1:].sum(axis=0)


def _measured(sweep: FaceSweep, method: Method) -> Boolean:
    """(2, 2): which S-parameters the file holds."""
    present = np.asarray(sweep.s.any(axis=-1))
    if method == "reflection":
        return np.asarray(present & np.eye(2, dtype=bool))
    # An ideal matched sample reflects exactly nothing from either side.
    return np.asarray(present | (present[0, 1] & present[1, 0] & (method != "transmission")))


def _ports(sweep: FaceSweep, method: Method, port: Port | None) -> tuple[int, ...]:
    """The ports to use, counted from 0, once it is clear that they were measured."""
    if port not in (None, 1, 2, "both"):
        raise InputError(f"the port is 1, 2 or 'both', not {port!r}")
    if port == "both" and method == "reflection":
        raise InputError("a sample on a metal plate is seen from one port; choose 1 or 2")
    if port is None:
        ports = sweep.driven or (0,)
        ports = ports[:1] if method in ("nrw", "reflection") else ports
    else:
        ports = (0, 1) if port == "both" else (port - 1,)
    needed = [(i, i) for i in ports if method != "transmission"]
    needed += [(1 - i, i) for i in ports if method != "reflection"]
    measured = _measured(sweep, method)
    missing = [f"S{i + 1}{j + 1}" for i, j in needed if not measured[i, j]]
    if missing:
        names = [f"S{i + 1}{j + 1}" for j in (0, 1) for i in (0, 1) if measured[i, j]]
        cure = {
            "S11": "use the reflection method or, if that trace is a transmission, label it S21",
            "S21": "use the transmission method",
            "": "check the file",
        }.get(" ".join(names), "use another port or method")
        raise InputError(
            f"the {method} method needs {' and '.join(missing)}, and the measurement has "
            f"{'only ' + ' and '.join(names) if names else 'only zeros'}; {cure}"
        )
    if method == "reflection" and np.nanmedian(np.abs(sweep.s[1 - ports[0], ports[0]])) > _LEAKS:
        raise InputError(
            "the reflection method is for a sample on a metal plate, but this one transmits; "
            "use the nonmagnetic method"
        )
    return ports


def _common_flags(
    sweep: FaceSweep, eps: Complex, mu: Complex, noise: Real, covariance: Real, flags: Integer
) -> Integer:
    """Add the flags that every method shares, and drop those that only repeat a deeper cause."""
    explained = (flags & (MaterialFlag.HALF_WAVE_RESONANCE | MaterialFlag.OPAQUE)) != 0
    variances = np.diagonal(noise, axis1=1, axis2=2).T
    spread = np.fmax(
        variances[:2].sum(axis=0) / np.abs(eps) ** 2, variances[2:].sum(axis=0) / np.abs(mu) ** 2
    )
    gain = (eps.imag > SIGNIFICANT * np.sqrt(covariance[:, 1, 1]) + _ROUNDING) | (
        mu.imag > SIGNIFICANT * np.sqrt(covariance[:, 3, 3]) + _ROUNDING
    )
    # No sample behind this gap could look so dense: the correction has passed through its pole.
    impossible = (1 - sweep.holder.fill) * eps.real < -sweep.holder.fill
    lost = ~np.isfinite(eps + mu) | impossible
    flags = (
        flags
        | MaterialFlag.INSENSITIVE.where(~(spread <= _INSENSITIVE**2) & ~explained & ~lost)
        | MaterialFlag.NEGATIVE_LOSS.where(gain & ~explained)
        | MaterialFlag.OVERMODED.where(sweep.frequency_hz > sweep.holder.guide.second_mode_hz)
        | MaterialFlag.NO_SOLUTION.where(lost)
        | sweep.flags
    )
    lone = outliers(eps, np.sqrt(variances[0] + variances[1]))
    flags |= MaterialFlag.NO_SOLUTION.where(lone & (flags == 0))
    # What makes much of a sweep impossible spoils the rest too, though it does not show there.
    unphysical = (MaterialFlag.NEGATIVE_LOSS | MaterialFlag.DOES_NOT_FIT).raised(flags)
    spoiled = unphysical.sum() > MUCH * np.count_nonzero(unphysical | (flags == 0))
    return flags | MaterialFlag.WRONG_LENGTHS.where(spoiled & (flags == 0))
