"""The errors of a dual six-port's measurement: the boards' own, and those of the TRL kit."""

from dataclasses import replace

import numpy as np

from sixport.core.arrays import Complex, Integer
from sixport.core.covariance import as_parts, covariance_of_modes, square_root
from sixport.core.flags import NetworkFlag
from sixport.core.propagation import Draws
from sixport.core.sparameters import SParameters
from sixport.network.budget import Budget
from sixport.network.dual.feed import JointFit
from sixport.network.dual.reciprocal import disagrees, misfit_widening
from sixport.network.experiment import Experiment
from sixport.network.inputs import Cause, Inputs
from sixport.network.trl.calibration import TrlCalibration, experiment_on, terms_nearby

_BOARDS = "the six-ports"


class DualExperiment(Experiment):
    """A pair's calibration and a device, ready to be measured again with errors."""

    def __init__(
        self, trl: TrlCalibration, before: JointFit, fit: JointFit, flags: Integer
    ) -> None:
        """`before` is the fit of the standards alone, and `fit` has the device as its last."""
        self.device, self.inputs = SParameters(trl.frequency_hz, fit.s[-1]), Inputs()
        self._trl, self._fit, self._kit = trl, fit, experiment_on(trl, self.device)
        chi2, freedom = fit.chi2 - before.chi2, fit.freedom - before.freedom
        widening = np.maximum(
            misfit_widening(chi2, freedom), misfit_widening(before.chi2, before.freedom)
        )
        shared = fit.shared()
        own = square_root(fit.covariance * widening[:, None, None] - covariance_of_modes(shared))
        self._root = np.concatenate([as_parts(shared), own], axis=-1)
        self._is_shared = (True,) * shared.shape[-1] + (False,) * own.shape[-1]
        self._flags = flags | NetworkFlag.PHASE_STATES_DISAGREE.where(disagrees(chi2, freedom))

    @property
    def causes(self) -> dict[str, Cause]:
        # The kit's typical noise serves ε_eff and loss. Here the fit's own covariance replaces it.
        others = {name: c for name, c in self._kit.causes.items() if not name.startswith("noise")}
        return {_BOARDS: Cause(self._root.shape[-1], real=True, shared=self._is_shared), **others}

    @property
    def z0(self) -> float:
        return self._kit.z0

    @property
    def omitted(self) -> tuple[str, ...]:
        return self._kit.omitted

    def flags(self) -> Integer:
        return self._flags | self._kit.flags()

    def result(self, draws: Draws) -> Complex:
        fit, lines = self._fit, len(self._trl.kit.lines)
        drawn = draws.get(_BOARDS, np.zeros((1, self._root.shape[-1]))).real
        errors = np.ascontiguousarray(np.einsum("fpk,bk->bfp", self._root, drawn))
        s = np.moveaxis((fit.unknowns + errors.view(complex))[..., fit.places], 2, 1)
        device = terms_nearby(self._trl, s[:, :lines], s[:, lines:-2]).correct(s[:, -1])
        if of_kit := {name: errors for name, errors in draws.items() if name != _BOARDS}:
            device = device + self._kit.result(of_kit) - self._kit.result({})
        return device

    def budget(self) -> Budget:
        budget = super().budget()
        result = budget.result
        flags = result.flags | self._fit.seen[-1].flags_of(result.s, budget.covariances[_BOARDS])
        return replace(budget, result=replace(result, flags=flags))
