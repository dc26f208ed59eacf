"""The hands on a simulated board: change its load, trim its antenna, warm it, pull its plug."""

import threading

from sixport.errors import InputError
from sixport.instrument.simulated import parse_port
from sixport.web.arguments import one_of, within
from sixport.web.station import Station
from sixport.web.sweeper import Sweeper

_LENGTHS = (0.85, 1.15)  # these keep the antenna's dip within its sweep
_WARMER_K = (-15.0, 15.0)
_GIVEN = "given"  # the load that `--port sim:LOAD` named
_RANGES_HZ = {"antenna": (2e9, 3e9)}  # other loads are shown over the whole calibration


class Simulator:
    """The topic `simulator`. A page can name only the simulator's own loads, and never a file."""

    def __init__(self, station: Station, sweeper: Sweeper) -> None:
        self._station, self._sweeper, self._lock = station, sweeper, threading.RLock()
        self._load, self._length, self._warmer_k, self._plugged = _GIVEN, 1.0, 0.0, True
        self._loads: dict[str, str] = {}
        self._powered = True
        self._wanted: object = None
        self._on_port: object = None

    def greet(self) -> None:
        """On the board's thread: take up the simulated board that has been connected."""
        from sixport_sim.arrays import ROOM_C
        from sixport_sim.loads import LOADS

        if (board := self._station.simulated) is None:
            return
        self._given, named = board.bench.load, parse_port(self._station.port or "")[0]
        self._loads = {name: words.partition(";")[0] for name, (words, _) in LOADS.items()}
        self._load = named if named in LOADS else _GIVEN
        self._loads |= {_GIVEN: named} if self._load == _GIVEN else {}
        self._warmer_k = board.bench.temperature_c - ROOM_C
        self._changed()

    def connect(self, load: str) -> None:
        """Put another load on the port, and sweep a range that suits it."""
        self._load = one_of("load", load, self._loads)
        self._sweeper.show(*_RANGES_HZ.get(load, (0.0, 1e12)))
        self._changed()

    def trim(self, length: float) -> None:
        """Set the antenna's length, as a share of what it was made with."""
        within("the antenna's length", length, *_LENGTHS)
        self._length = length
        self._changed()

    def warm(self, kelvin: float) -> None:
        """Set how much warmer than the room the board is."""
        within("the warming", kelvin, *_WARMER_K)
        self._warmer_k = kelvin
        self._changed()

    def plug(self, plugged: bool) -> None:
        """Pull the USB plug, or put it back."""
        self._plugged = plugged
        self._changed()

    def restore(self) -> None:
        """On the board's thread, before each sweep: connect the load, if another is on the port."""
        from sixport_sim.loads import antenna

        board = self._station.simulated
        if board and (
            self._wanted != (self._load, self._length) or board.bench.load is not self._on_port
        ):
            load, length = self._load, self._length
            made = {"antenna": antenna(length), _GIVEN: self._given}
            board.bench.connect(made.get(load, load))
            self._wanted, self._on_port = (load, length), board.bench.load

    def _changed(self) -> None:
        if not self._station.simulated:
            raise InputError("this board is not simulated")
        with self._lock:
            document = {"load": self._load, "loads": self._loads, "plugged": self._plugged}
            sliders = {"length": self._length, "warmer_k": self._warmer_k}
            self._station.hub.publish("simulator", document | sliders)
        # Between sweeps, so that no sweep is of two different loads.
        self._station.submit(self._apply)

    def _apply(self) -> None:
        from sixport_sim.arrays import ROOM_C

        board = self._station.simulated
        assert board
        board.bench.temperature_c = ROOM_C + self._warmer_k
        if self._powered != (plugged := self._plugged):
            (board.plug_in if plugged else board.unplug)()
        self._powered = plugged
        self._sweeper.hurry = True
