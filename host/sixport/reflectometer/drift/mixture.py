"""A linear fit under a prior whose size is not known: a mixture of Gaussian priors.

A bench may be as steady as a laboratory or 10 K from its calibration. One wide prior would add
noise to the first, and one narrow prior would miss the second. So each size is tried, and weighted
by its evidence (MacKay, "Bayesian interpolation", Neural Computation 4, 1992).
"""

from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Real
from sixport.core.covariance import square_root
from sixport.core.statistics import chi2_quantile, pooled_excess

_OUTLYING = 3.0  # standard deviations of χ², past which a frequency counts less and less
_FEWEST = 8  # frequencies, below which none can be told for an outlier
_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Mixture:
    """M priors of mean zero on K numbers. The last is the widest."""

    roots: Real  # (M, K, K): each prior's covariance is root·rootᵀ
    weights: Real  # (M,)

    def plus(self, root: Real) -> "Mixture":
        """Each prior, widened by the covariance whose `root` is (K, any)."""
        both = np.concatenate([self.roots, np.tile(root, (len(self.roots), 1, 1))], axis=-1)
        return Mixture(np.linalg.qr(both.mT).R.mT, self.weights)


@dataclass(frozen=True, eq=False)
class Posterior:
    """The K numbers as the readings leave them."""

    mean: Real  # (K,)
    root: Real  # (K, K), of their covariance
    used: float  # how many of the equations went into them
    evidence: float  # ln of how much likelier the readings are with them than without


def fit_shared(
    design: Real, target: Real, dof: int, prior: Mixture, worth: float = 1.0
) -> Posterior:
    """The numbers x for which `design` (F, m, K) times x best explains `target` (F, m).

    Both are in standard deviations, with `dof` equations at each frequency. Frequencies that no x
    explains count less, and if all scatter more than they should, that is taken for their noise.
    Equations whose errors are not independent are each `worth` less than 1.
    """
    weight, widest = np.ones(len(design)), Mixture(prior.roots[-1:], prior.weights[-1:])
    for _ in range(_ROUNDS if dof and len(design) >= _FEWEST else 0):
        trial = _posterior(design, target, weight, widest)
        chi2 = np.sum((target - design @ trial.mean) ** 2, axis=1)
        scale = pooled_excess(chi2 / max(1 - trial.used / (dof * len(chi2)), 0.1), dof)
        weight = 1 / scale / np.maximum(chi2 / scale / chi2_quantile(dof, _OUTLYING), 1) ** 2
    return _posterior(design, target, worth * weight, prior)


def odds_between(first: Real, second: Real, target: Real, priors: tuple[Mixture, Mixture]) -> float:
    """ln of how much better the design `first` explains `target` than `second` does."""
    even = np.ones(len(target))
    one, other = (
        _posterior(x, target, even, p) for x, p in zip((first, second), priors, strict=True)
    )
    return one.evidence - other.evidence


def _posterior(design: Real, target: Real, weight: Real, prior: Mixture) -> Posterior:
    rows = (design * np.sqrt(weight)[:, None, None]).reshape(-1, design.shape[-1])
    information, pull = rows.T @ rows, rows.T @ (target * np.sqrt(weight)[:, None]).ravel()
    roots = prior.roots
    # In units of its root, each prior is the identity.
    inner = roots.mT @ information @ roots
    inner += np.eye(inner.shape[-1]) * (1 + 1e-13 * np.einsum("mii->m", inner))[:, None, None]
    lower = np.linalg.cholesky(inner)
    spread = np.linalg.solve(lower, roots.mT)  # (M, K, K): each covariance is spreadᵀ·spread
    scores = spread @ pull
    means = np.einsum("mjk,mj->mk", spread, scores)
    evidence = np.sum(scores**2, axis=1) / 2 - np.log(np.einsum("mii->mi", lower)).sum(axis=1)
    shares = prior.weights * np.exp(evidence - evidence.max())
    overall = evidence.max() + np.log(shares.sum() / prior.weights.sum())
    shares /= shares.sum()
    mean = shares @ means
    within = np.einsum("m,mij->ij", shares, spread.mT @ spread)
    covariance = within + (means - mean).T * shares @ (means - mean)
    sizes = np.sqrt(np.diag(covariance)) + 1e-30
    root = sizes[:, None] * square_root(covariance / sizes / sizes[:, None])
    return Posterior(mean, root, float(np.sum(within * information)), float(overall))
