"""How far out a density can be worked out, and what an integral gains beyond that."""

import numpy as np

from lifetest.arrays import Floats
from lifetest.models.integrals.integrands import DistributionBatch, Integrand, Nodes

# Distances from the centre, in interquartile spreads of the working time.
LADDER = np.sinh(np.arange(1, 25) * 0.7)
_FARTHEST = 690.0


def integration_limit(frame: DistributionBatch, side: int) -> Floats:
    """The working time on that side up to which the density can be worked out."""
    axis = frame.axis
    end = axis.high if side > 0 else axis.low
    # Beside an end that is not zero, stop while x still holds some digits of its distance.
    gap = 1e-9 * np.abs(end) * np.sqrt(np.clip(np.abs((axis.origin - end) / end), 1e-6, 1))
    beside = side * axis.working(end - side * np.fmax(gap, 1e-300))
    farthest = _FARTHEST - np.where(np.isinf(axis.low), np.abs(np.log(axis.unit)), 0)
    room = np.where(np.isinf(end), farthest, np.fmin(beside, _FARTHEST)) - side * frame.centre

    def time(distance: Floats) -> Floats:
        return frame.centre[:, None] + side * distance

    def has_density(distance: Floats) -> np.ndarray:
        nodes = frame.nodes(time(distance))
        return np.isfinite(nodes.log_pdf + nodes.z)

    rungs = np.minimum(frame.spread[:, None] * np.append(LADDER, np.inf), room[:, None])
    good = np.where(has_density(rungs), rungs, 0).max(axis=1, keepdims=True)
    bad = np.where(rungs > good, rungs, room[:, None]).min(axis=1, keepdims=True)
    is_cut_short = good < bad
    for _ in range(8 if is_cut_short.any() else 0):
        middle = (good + bad) / 2
        holds = has_density(middle)
        good, bad = np.where(holds, middle, good), np.where(holds, bad, middle)
    # Just before a formula breaks down it has few digits left.
    return frame.exact(time(np.where(is_cut_short, 0.93 * good, good)))[:, 0]


def tail_integral(frame: DistributionBatch, integrand: Integrand, end: Floats) -> Floats:
    """[(the integral beyond `end`, its error), row], from the last stretches before it."""
    stretch = np.copysign(np.maximum(np.abs(end - frame.centre) / 16, 1e-3), end - frame.centre)
    t = frame.exact(end[:, None] - stretch[:, None] * np.arange(4))
    nodes, widths = frame.nodes(t), np.abs(np.diff(t))
    continued = _as_a_power(nodes, integrand, widths)
    is_closed = np.isfinite(np.where(stretch > 0, frame.axis.high, frame.axis.low))
    if integrand.density_power != 1 or not is_closed.any():
        return continued
    # Before an end the mass m is known, and the rest of the integrand is near a + b log m + c m.
    log_sf = frame.model.log_sf(frame.points[:, None], nodes.x)
    mass = np.where(stretch[:, None] > 0, np.exp(log_sf), -np.expm1(log_sf))
    factor, steps = integrand.factor(nodes), np.diff(np.log(mass))
    slopes, shares = np.diff(factor) / steps, np.diff(mass / mass[:, :1]) / steps
    c = np.diff(slopes) / np.diff(shares)
    mean, earlier = (factor[:, :1] - (slopes[:, :2] - c * shares[:, :2]) - c / 2).T
    is_smooth = np.abs(_as_a_power(nodes, Integrand(), widths)[0] / mass[:, 0] - 1) < 0.3
    weighed = mass[:, 0] * np.stack([mean, 4 * np.abs(mean - earlier)])
    return np.where(is_closed & is_smooth & np.isfinite(mean), weighed, continued)


def _as_a_power(nodes: Nodes, integrand: Integrand, widths: Floats) -> Floats:
    """The same, if the integrand goes on decaying as it does at these nodes."""
    log_size, factor = (
        integrand.log_size(nodes),
        integrand.slow_factor(nodes) + np.zeros_like(nodes.x),
    )
    rates, growth = np.diff(log_size) / widths, -np.diff(factor) / widths
    last, earlier, _ = (np.exp(log_size[:, :1]) * (factor[:, :1] / rates + growth / rates**2)).T
    rate, change = rates[:, 0], rates[:, 0] - rates[:, 1]
    # A decay that is still setting in, as under a wide lognormal, is not taken for divergence.
    diverges = (rate < 1e-7) & (rate + 32 * change < 1e-5)
    tail = np.where(rate > 0, last, np.nan)
    tail = np.where(diverges, np.copysign(np.inf, factor[:, 0]), tail)
    error = np.fmin(16 * np.abs(last - earlier), np.abs(last) + np.abs(earlier))
    return np.where(log_size[:, 0] < -200, 0.0, np.stack([tail, error]))
