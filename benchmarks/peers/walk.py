"""BlackJAX's random walk on the posteriors in FOLDER/task.npz: python walk.py FOLDER"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import blackjax
import jax
import jax.numpy as jnp
import numpy as np

jax.config.update("jax_enable_x64", True)

# Each gives the log density and the log survival at times x, for log-parameters u.
Terms = tuple[Any, Any]


def generalized_exponential(u: Any, x: Any, log_x: Any) -> Terms:
    """The terms of F = (1 - exp(-rate x))^alpha."""
    alpha, rate = jnp.exp(u)
    log_base = jnp.log(1 - jnp.exp(-rate * x))
    return u.sum() + (alpha - 1) * log_base - rate * x, jnp.log(1 - jnp.exp(alpha * log_base))


def generalized_exponential_scale(u: Any, x: Any, log_x: Any) -> Terms:
    """The terms of F = (1 - exp(-x / beta))^alpha."""
    return generalized_exponential(u * jnp.array([1, -1]), x, log_x)


def kavya_manoharan_kumaraswamy(u: Any, x: Any, log_x: Any) -> Terms:
    """The terms of S = (exp((1 - x^theta)^beta) - 1) / (e - 1)."""
    beta, theta = jnp.exp(u)
    log_base = jnp.log(1 - jnp.exp(theta * log_x))
    inner = jnp.exp(beta * log_base)
    log_pdf = u.sum() + (theta - 1) * log_x + (beta - 1) * log_base + inner
    return log_pdf, jnp.log(jnp.expm1(inner))


def new_weibull_pareto(u: Any, x: Any, log_x: Any) -> Terms:
    """The terms of S = exp(-delta (x / theta)^beta)."""
    log_hazard = u[0] + jnp.exp(u[1]) * (log_x - u[2])
    return u[1] + log_hazard - jnp.exp(log_hazard), -jnp.exp(log_hazard)


def generalized_bilal(u: Any, x: Any, log_x: Any) -> Terms:
    """The terms of S = 3 exp(-2 beta x^lambda) - 2 exp(-3 beta x^lambda)."""
    log_hazard = u[0] + jnp.exp(u[1]) * log_x
    hazard = jnp.exp(log_hazard)
    log_pdf = u[1] + log_hazard - 2 * hazard + jnp.log(1 - jnp.exp(-hazard))
    return log_pdf, jnp.log(3 - 2 * jnp.exp(-hazard)) - 2 * hazard


def sampler(model: Callable[..., Terms], hyperparameters: Any, steps: int) -> Any:
    """A JAX function that runs one random-walk chain for each sample, under gamma priors."""

    def chain(key: Any, start: Any, jumps: Any, failures: Any, withdrawals: Any) -> Any:
        events = [(times, jnp.log(times), counts) for times, counts in (failures, withdrawals)]

        def log_density(u: Any) -> Any:
            total = (hyperparameters[:, 0] * u - hyperparameters[:, 1] * jnp.exp(u)).sum()
            for kind, (times, logs, counts) in enumerate(events):
                total += jnp.where(counts > 0, counts * model(u, times, logs)[kind], 0).sum()
            return total

        walk = blackjax.additive_step_random_walk.normal_random_walk(log_density, jumps)

        def step(state: Any, key: Any) -> Any:
            state, _ = walk.step(key, state)
            return state, state.position

        return jax.lax.scan(step, walk.init(start), jax.random.split(key, steps))[1]

    return jax.jit(jax.vmap(chain))


def main(folder: Path) -> None:
    """Run the chains, and save their draws and the time of each round but the first."""
    task = dict(np.load(folder / "task.npz"))
    arrays = [jnp.asarray(task[name]) for name in ("starts", "jumps", "failures", "withdrawals")]
    arguments = (jax.random.split(jax.random.key(1), len(task["starts"])), *arrays)
    chains = sampler(globals()[str(task["model"])], task["hyperparameters"], int(task["steps"]))
    compiled, seconds = chains.lower(*arguments).compile(), []
    for _ in range(task["rounds"] + 1):
        started = time.process_time()
        draws = compiled(*arguments).block_until_ready()
        seconds.append(time.process_time() - started)
    np.savez(folder / "results.npz", seconds=seconds[1:], draws=draws)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
