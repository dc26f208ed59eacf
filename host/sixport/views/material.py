"""One sheet of plots for a material, with theory beside measurement."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sixport.core.arrays import Real
from sixport.materials import Material
from sixport.views.figure import FLAGGED, draw_trace, frequency_axis, new_figure

Curve = Callable[[Material], Real]
# Each curve has its label, its values and, where one is known, its standard uncertainty.
Trace = tuple[str, Curve, Curve | None]

_COVERAGE = 2
_MAP_POINTS = 300
_DEEPEST_DB = -30
_ROUNDING = 1e-9  # far above double precision, and far below any loss that can be measured


def material_figure(
    material: Material,
    *,
    other_port: Material | None = None,
    theory: Material | None = None,
    layers_m: Sequence[float] = (),
    free_space: bool = False,
    title: str = "",
) -> Figure:
    """ε, μ and what follows from them. Flagged points are crosses, off the lines.

    Without a `theory`, the dashed curves are those of the median ε and μ. The map of reflectivity
    spans `layers_m`, or up to about a wavelength of the material.
    """
    kind = "theory for" if theory else "theory for the median,"
    theory = theory or _constant_like(material)
    figure = new_figure(15, 10.5, title)
    *panels, last = figure.subplots(3, 4).flat
    for axes, (label, traces) in zip(panels, _panels(free_space).items(), strict=True):
        assumed = ", not measured" if "μ" in label and material.method != "nrw" else ""
        _draw_panel(axes, label + assumed, traces, material, other_port, theory)
    _draw_map(last, material, layers_m, free_space)
    figure.legend(handles=_key(kind, theory, other_port), loc="outside lower center", ncols=4)
    return figure


def _panels(free_space: bool) -> dict[str, list[Trace]]:
    return {
        "Permittivity ε′": [("", lambda m: m.permittivity.real, lambda m: m.uncertainty[:, 0])],
        "Electric loss ε″": [("", lambda m: -m.permittivity.imag, lambda m: m.uncertainty[:, 1])],
        "Permeability μ′": [("", lambda m: m.permeability.real, lambda m: m.uncertainty[:, 2])],
        "Magnetic loss μ″": [("", lambda m: -m.permeability.imag, lambda m: m.uncertainty[:, 3])],
        "Loss tangent": [
            ("electric", lambda m: m.tan_delta, lambda m: m.tan_delta_uncertainty),
            ("magnetic", lambda m: m.tan_delta_mu, lambda m: m.tan_delta_mu_uncertainty),
        ],
        "Share of the power": [
            ("reflected", lambda m: m.reflectance, None),
            ("transmitted", lambda m: m.transmittance, None),
            ("absorbed", lambda m: m.absorbance, None),
        ],
        "Normalised impedance": [
            ("real", lambda m: m.impedance.real, None),
            ("imaginary", lambda m: m.impedance.imag, None),
        ],
        "Refractive index": [
            ("n′", lambda m: m.refractive_index.real, None),
            ("n″", lambda m: -m.refractive_index.imag, None),
        ],
        "One face, and one pass": [
            ("|Γ|", lambda m: np.abs(m.interface_reflection), None),
            ("|T|", lambda m: np.abs(m.single_pass), None),
        ],
        "Thickness (wavelengths)": [("", lambda m: m.wavelengths, None)],
        "Reflectivity on metal (dB)": [
            ("", lambda m: m.reflectivity_db(free_space=free_space), None)
        ],
    }


def _draw_panel(
    axes: Axes,
    ylabel: str,
    traces: list[Trace],
    material: Material,
    other_port: Material | None,
    theory: Material,
) -> None:
    x = frequency_axis(axes, material.frequency_hz, ylabel)
    named = []
    for label, curve, spread in traces:
        y, stated = curve(material), curve(theory)
        trusted, other = material.trusted, None
        if y.ndim == 2:  # powers are measured, whatever ε is, and come from both ports at once
            first = int(np.isnan(y[:, 0]).all())
            y, stated, other, trusted = y[:, first], stated[:, 0], y[:, 1], np.isfinite(y[:, first])
        elif other_port is not None:
            other = np.where(other_port.trusted, curve(other_port), np.nan)
        margin = _COVERAGE * spread(material) if spread else None
        band = None if margin is None else (y - margin, y + margin)
        drawn = len(axes.lines)
        draw_trace(axes, x, y, band=band, trusted=trusted, label=label)
        named.append(axes.lines[drawn])
        if other is not None:
            axes.plot(x, other, ":", lw=1.2, color=named[-1].get_color())
        axes.plot(x, stated, "--", lw=0.9, color="black")
    axes.ticklabel_format(axis="y", useOffset=False)
    low, high = axes.get_ylim()
    if high - low < 1e-3:  # a constant: do not magnify rounding
        axes.set_ylim(low - 1e-3, high + 1e-3)
    if len(traces) > 1:
        axes.legend(handles=named, fontsize="small")


def _draw_map(axes: Axes, material: Material, layers_m: Sequence[float], free_space: bool) -> None:
    """Reflectivity against frequency and thickness. Flagged frequencies are left blank."""
    x = frequency_axis(axes, material.frequency_hz, "Layer on metal (mm)")
    if len(layers_m) > 1:
        span_m = min(layers_m), max(layers_m)
    else:
        wavelengths = _typical(material, material.wavelengths, 1.0)
        span_m = 0.0, material.holder.thickness_m / max(wavelengths, 1e-3)
    depths_m = np.linspace(*span_m, 120)
    shown = slice(None, None, -(-x.size // _MAP_POINTS))
    levels = np.array([material.reflectivity_db(d, free_space=free_space)[shown] for d in depths_m])
    levels[:, ~material.trusted[shown]] = np.nan
    deepest = float(np.clip(np.min(levels, initial=0, where=np.isfinite(levels)), _DEEPEST_DB, -1))
    mesh = axes.pcolormesh(x[shown], depths_m * 1e3, levels, vmin=deepest, vmax=0, rasterized=True)
    if x.size > 1 and deepest < -10:
        axes.contour(x[shown], depths_m * 1e3, levels, [-10], colors="white", linewidths=0.8)
    axes.grid(visible=False)
    where = "free space" if free_space else "the guide"
    axes.figure.colorbar(mesh, ax=axes, label=f"Reflectivity in {where} (dB)")


def _typical(material: Material, values: Real, otherwise: float) -> float:
    usable = np.isfinite(values) & (material.trusted | ~material.trusted.any())
    return float(np.median(values[usable])) if usable.any() else otherwise


def _constant_like(material: Material) -> Material:
    eps, mu = (
        complex(_typical(material, value.real, 1.0), _typical(material, value.imag, 0.0))
        for value in (material.permittivity, material.permeability)
    )
    on_metal = material.method == "reflection"
    return Material.stated(material.holder, material.frequency_hz, eps, mu, on_metal=on_metal)


def _written(value: complex) -> str:
    """To four digits, and with no imaginary part if that is only rounding error."""
    return f"{value.real if abs(value.imag) <= _ROUNDING * abs(value) else value:.4g}"


def _key(kind: str, theory: Material, other_port: Material | None) -> list[Line2D]:
    eps, mu = (_written(value.mean()) for value in (theory.permittivity, theory.permeability))
    key = [
        Line2D([], [], color="grey", label="measured, with its 95% band"),
        Line2D([], [], color="black", ls="--", lw=0.9, label=f"{kind} ε = {eps}, μ = {mu}"),
        Line2D([], [], color=FLAGGED, ls="", marker="x", label="flagged"),
    ]
    return key + [Line2D([], [], color="grey", ls=":", label="other port")] * bool(other_port)
