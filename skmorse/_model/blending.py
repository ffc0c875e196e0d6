"""What is learned from left-out predictions: the members' weights, and probabilities."""

import numpy as np
from scipy.optimize import minimize_scalar, nnls
from scipy.special import log_softmax

from skmorse._support.kernel import Floats

_CAUTION = 10.0  # samples' worth of pull towards equal weights
_LOG_SHARPNESS = (-5.0, 5.0)  # the range that is searched


def best_weights(all_residuals: list[Floats]) -> Floats:
    """Return the weights, not negative and of sum 1, under which the residuals are least.

    A slight ridge makes members that are equally good share their weight. The sum is one more row
    of a least-squares problem, which changes the solution only by a factor.
    """
    columns = np.column_stack([residuals.ravel() for residuals in all_residuals])
    n_members = columns.shape[1]
    errors = np.square(columns).sum(axis=0)
    if errors.min() == 0:
        return (errors == 0) / np.count_nonzero(errors == 0)
    ridge = np.sqrt(_CAUTION / len(all_residuals[0])) * np.eye(n_members)
    system = np.vstack([np.linalg.qr(columns / np.sqrt(errors.min()), "r"), ridge])
    wanted = np.append(np.zeros(len(system)), 1)
    weights, _ = nnls(np.vstack([system, np.ones(n_members)]), wanted, maxiter=100 * n_members)
    return weights / weights.sum()


def best_sharpness(scores: Floats, one_hot: Floats) -> float:
    """Return the factor on the scores under which their softmax fits the classes best.

    As in Platt's scaling, a sample is not taken to be quite sure of its class, and less so in a
    small class. So the factor stays finite where the scores make no mistake.
    """
    n_classes = one_hot.shape[1]
    if n_classes == 1:
        return 1.0
    doubts = 1 / (one_hot @ one_hot.sum(axis=0) + 2)[:, None]
    wanted = np.where(one_hot > 0, 1 - doubts, doubts / (n_classes - 1))

    def loss(log_sharpness: float) -> float:
        return -float(np.vdot(wanted, log_softmax(np.exp(log_sharpness) * scores, axis=1)))

    return float(np.exp(minimize_scalar(loss, bounds=_LOG_SHARPNESS, method="bounded").x))
