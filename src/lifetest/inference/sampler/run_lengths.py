"""Routines on a chain's stays: the points that it visited, with how long it stayed at each.

A list of stays is padded to a whole run of lanes with stays of length 0.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from lifetest.simd.elementary import as_integer
from lifetest.simd.machine import Routine
from lifetest.simd.memory import Array, Variable, loop, repeat_while
from lifetest.simd.runs import append, read, runs, write
from lifetest.simd.values import Value, across_lanes, bits, lift, maximum, minimum, where


def stay_routines(dimension: int) -> dict[str, Routine]:
    return {
        "find_stays": Routine(
            partial(_find_stays, dimension),
            draws="parameter padded",
            numbers="padded",
            size="",
            points="parameter padded",
            ends="padded",
            stays="padded",
            count="int:",
        ),
        "select_tails": Routine(
            _select_tails,
            values="quantity padded",
            stays="padded",
            count="int:",
            lowest="quantity",
            highest="quantity",
            cuts="quantity side",
            length="",
            spare="list padded",
            tails="quantity side room",
            found="quantity side",
        ),
    }


def _counter() -> Variable:
    return Variable(lift(0, is_float=False), in_lanes=False)


def _find_stays(
    dimension: int,
    draws: Array,
    numbers: Array,
    size: Array,
    points: Array,
    ends: Array,
    stays: Array,
    count: Array,
) -> None:
    """`numbers` counts the draws from 1. `ends` starts with a 0, and takes each stay's last."""
    found, coordinates = _counter(), range(dimension)
    later = Array(ends.address(1), ends.element, ends.shape, in_lanes=False)
    for start in runs(as_integer(size[()])):
        point, number = [read(draws[i], start) for i in coordinates], read(numbers, start)
        change = lift(0, is_float=False)
        for i in coordinates:
            change |= bits(point[i]) ^ bits(read(draws[i], start + 1))
        is_last = where(change.equals(0), number.equals(size[()]), number <= size[()])
        rows = [later, *(points[i] for i in coordinates)]
        found.value = append(rows, found.value, [number, *point], is_last)
    count[()] = found.value
    write(later, found.value, size[()])
    for i in coordinates:
        write(points[i], found.value, points[i, found.value - 1])
    for start in runs(found.value):
        write(stays, start, read(later, start) - read(ends, start))


class _Stays(NamedTuple):
    values: Array
    lengths: Array
    size: Value

    def sifted(self, test: Callable[[Value], Value], into: "_Stays", sign: Value) -> "_Stays":
        """Those that pass the test, once their values are multiplied by the sign."""
        rows, count = [into.values, into.lengths], _counter()
        for start in runs(self.size):
            value, length = sign * read(self.values, start), read(self.lengths, start)
            count.value = append(rows, count.value, [value, length], test(value) & (length > 0))
        write(into.values, count.value, math.inf)
        write(into.lengths, count.value, 0)
        return into._replace(size=count.value)

    def total(self) -> Value:
        total = Variable(0)
        for start in runs(self.size):
            total.value += read(self.lengths, start)
        return across_lanes(total.value)

    def value_at(self, rank: Value, lowest: Value, highest: Value) -> Value:
        """The draw of that rank, by bisection. Each end moves on to the nearest draw."""
        low, high = Variable(lowest, in_lanes=False), Variable(highest, in_lanes=False)
        for _ in repeat_while(lambda: low.value < high.value):
            middle = low.value / 2 + high.value / 2
            middle = where(middle < high.value, maximum(middle, low.value), low.value)
            total, below, above = Variable(0), Variable(-math.inf), Variable(math.inf)
            for start in runs(self.size):
                is_low = (value := read(self.values, start)) <= middle
                total.value += where(is_low, read(self.lengths, start), 0)
                below.value = where(is_low, maximum(value, below.value), below.value)
                above.value = where(is_low, above.value, minimum(value, above.value))
            is_enough = across_lanes(total.value) >= rank
            high.value = where(is_enough, across_lanes(below.value, maximum), high.value)
            low.value = where(is_enough, low.value, across_lanes(above.value, minimum))
        return high.value


def _select_tails(
    values: Array,
    stays: Array,
    count: Array,
    lowest: Array,
    highest: Array,
    cuts: Array,
    length: Array,
    spare: Array,
    tails: Array,
    found: Array,
) -> None:
    """Each quantity's `length` least and greatest draws, in no order.

    Only those at or beyond its two `cuts` are looked at, and `found` counts them.
    """
    both, one = (_Stays(spare[i], spare[i + 1], count[()]) for i in (0, 2))
    for q in loop(values.shape[0]):
        is_beyond = partial(_is_beyond, cuts[q, 0], cuts[q, 1])
        outer = _Stays(values[q], stays, count[()]).sifted(is_beyond, both, lift(1))
        for side in loop(2):
            # The upper tail is the lower one of the negatives.
            is_lower = side.equals(0)
            sign = where(is_lower, 1, -1)
            cut, least = sign * cuts[q, side], where(is_lower, lowest[q], -highest[q])
            most = where(is_lower, highest[q], -lowest[q])
            tail = outer.sifted(cut.__ge__, one, sign)
            found[q, side] = tail.total()
            _copy_least(
                tail,
                length[()],
                tail.value_at(length[()], least, minimum(cut, most)),
                sign,
                tails[q, side],
            )


def _is_beyond(low: Value, high: Value, value: Value) -> Value:
    return (value <= low) | (value >= high)


def _copy_least(stays: _Stays, length: Value, last: Value, sign: Value, out: Array) -> None:
    """The draws below `last`, and copies of it up to that length."""
    filled = _counter()

    def repeat(value: Value, times: Value) -> None:
        for start in runs(times):
            write(out, filled.value + start, sign * value)
        filled.value += times

    below = stays.sifted(last.__gt__, stays, lift(1))
    for index in loop(below.size):
        repeat(below.values[index], as_integer(below.lengths[index]))
    repeat(last, as_integer(length) - filled.value)
