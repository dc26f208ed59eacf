"""Bands that people tune to, by name."""

from sixport.errors import InputError

# In MHz. An amateur band is given at its widest among the three ITU regions, so a national licence
# may allow less. The ISM bands are those of the Radio Regulations, with Europe's 868 MHz band.
_MHZ = {
    "160m": (1.8, 2.0),
    "80m": (3.5, 4.0),
    "40m": (7.0, 7.3),
    "30m": (10.1, 10.15),
    "20m": (14.0, 14.35),
    "17m": (18.068, 18.168),
    "15m": (21.0, 21.45),
    "12m": (24.89, 24.99),
    "10m": (28.0, 29.7),
    "6m": (50.0, 54.0),
    "2m": (144.0, 148.0),
    "1.25m": (220.0, 225.0),
    "70cm": (420.0, 450.0),
    "33cm": (902.0, 928.0),
    "23cm": (1240.0, 1300.0),
    "13cm": (2300.0, 2450.0),
    "9cm": (3300.0, 3500.0),
    "5cm": (5650.0, 5925.0),
    "ism433": (433.05, 434.79),
    "ism868": (863.0, 870.0),
    "ism915": (902.0, 928.0),
    "ism2400": (2400.0, 2500.0),
    "ism5800": (5725.0, 5875.0),
}
BANDS = {name: (low * 1e6, high * 1e6) for name, (low, high) in _MHZ.items()}


def bands_named(name: str) -> dict[str, tuple[float, float]]:
    """The edges in hertz of one band such as "70cm", or of all the "amateur" or "ism" ones."""
    key = name.lower().replace(" ", "").replace("-", "")
    chosen = {
        known: edges
        for known, edges in BANDS.items()
        if key in (known, "ism" if known.startswith("ism") else "amateur")
    }
    if not chosen:
        raise InputError(f"there is no band {name!r}; use amateur, ism, {', '.join(BANDS)}")
    return chosen


def band_named(name: str) -> tuple[float, float]:
    """The edges in hertz of one band."""
    first, *more = bands_named(name).values()
    if more:
        raise InputError(f"{name!r} is several bands; choose one of {', '.join(bands_named(name))}")
    return first
