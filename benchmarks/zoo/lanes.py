"""Compare the compiled fits and draws of one family with those of the NumPy code, on each CPU."""

import zlib
from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.zoo import reference
from benchmarks.zoo.families import Family
from benchmarks.zoo.likelihood import Finding
from lifetest.arrays import Floats
from lifetest.censoring.generate.laws import Law
from lifetest.censoring.sample import Samples
from lifetest.inference import mle
from lifetest.inference.compiled.backend import with_compiled_code
from lifetest.inference.status import Maximum, usable
from lifetest.models.model import Model
from lifetest.models.symbolic.generate import model_source
from lifetest.simd.machine import Cpu, this_cpu

# This CPU, one without AVX-512, and one without AVX or fused multiply-adds, where it can run them.
CPUS = [this_cpu()] + [
    cpu
    for cpu in (Cpu("haswell", "+avx,+avx2,+fma"), Cpu("x86-64", "+sse2"))
    if set(cpu.features.split(",")) <= set(this_cpu().features.split(","))
]
_UNITS, _SAMPLES, _TOLERANCE = (1.0, 1e-6, 1e9), 4, 1e-8
_HAZARDS = np.geomspace(1e-5, 15, 200)


def check(family: Family, seed: int, cpus: Sequence[Cpu] = CPUS) -> Iterator[Finding]:
    """Compare a family's compiled fits and draws with NumPy's, on each CPU.

    It fits with no start, as a simulation does, and from a start, as a bootstrap does.
    """
    model = Model.from_source(model_source(family.definition(), 2))
    stream = np.random.default_rng([seed, zlib.crc32(family.name.encode())])
    drawn = [reference.draw(family, stream) for _ in range(_SAMPLES)]
    units = np.repeat(_UNITS if family.scaled else 1.0, _SAMPLES)
    samples = Samples.joined(
        [
            Samples.single(
                times := unit * np.concatenate(data), np.arange(len(times)) < len(data[0])
            )
            for unit, data in zip(units, drawn * len(_UNITS), strict=False)
        ]
    )
    searched, truth = mle.fit(model, samples), model.to_working(list(family.truth.values()))
    neighbours = np.roll(searched.point.reshape(-1, _SAMPLES, len(truth)), 1, axis=1)
    starts = neighbours.reshape(searched.point.shape)
    started, times = mle.fit(model, samples, starts), Law(model, truth).times_at(_HAZARDS)
    for cpu in cpus:
        compiled = with_compiled_code(model, cpu=cpu)
        gaps = {
            "fit": _gaps(mle.fit(compiled, samples), searched),
            "fit from a start": _gaps(mle.fit(compiled, samples, starts), started),
            "draw": np.abs(Law(compiled, truth).times_at(_HAZARDS) / times - 1).max(keepdims=True),
        }
        for name, each in gaps.items():
            for unit, gap in zip(units, each, strict=False):
                number, detail = f"compiled {name} on {cpu.name}", f"off by {gap:.1e}"
                yield Finding(
                    family.name, unit, number, "right" if gap < _TOLERANCE else "wrong", detail
                )


def _gaps(ours: Maximum, general: Maximum) -> Floats:
    """Each sample's largest relative gap in the estimates, their errors and the log-likelihood."""
    errors = [np.sqrt(np.diagonal(each.covariance, axis1=1, axis2=2)) for each in (ours, general)]
    gaps = np.column_stack(
        [
            (ours.point - general.point) / np.maximum(np.abs(general.point), errors[1]),
            np.where(errors[0] == errors[1], 0, errors[0] / errors[1] - 1),
            (ours.value - general.value) / np.maximum(np.abs(general.value), 1),
        ]
    )
    largest = np.where(usable(general.status), np.abs(gaps).max(axis=1), 0)
    return np.where(ours.status == general.status, largest, np.inf)
