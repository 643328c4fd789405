"""The placing of panels, checked by Matplotlib's own measurement of the finished figure."""

from itertools import combinations

import numpy as np
import pytest

from lifetest.reporting.figures import style


def finished(draw):
    with style.drawing(None, []) as figure:
        draw(figure)
    figure.draw_without_rendering()
    return figure


@pytest.mark.parametrize(
    ("powers", "columns", "words"), [([0], 1, 7), ([9, 0, -9], 2, 30), ([-3, 5, 1, 2], 3, 1)]
)
def test_nothing_overlaps_or_leaves_the_figure(powers, columns, words):
    def draw(figure):
        for axes, power in zip(style.panels(figure, len(powers), columns), powers, strict=True):
            axes.plot([0, 10.0**-power], [-(10.0**power), 10.0**power], label="word " * words)
            axes.set(xlabel="time", ylabel="two\nlines", title="title")
        style.legend(figure, note="note " * 3 * words)

    figure = finished(draw)
    boxes = [each.get_tightbbox() for each in (*figure.axes, *figure.legends, *figure.texts)]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            label = axis.label.get_window_extent()
            assert not any(label.overlaps(t.get_window_extent()) for t in axis.get_ticklabels())


@pytest.mark.parametrize(("top", "power"), [(3e9, 9), (3e-8, -8), (30, 0)])
def test_the_ticks_times_their_common_power_are_their_values(top, power):
    (axes,) = finished(lambda figure: style.panels(figure, 1, 1)[0].set_ylim(0, top)).axes
    assert axes.yaxis.get_offset_text().get_text().replace("\N{MINUS SIGN}", "-") == (
        rf"$\times10^{{{power}}}$" if power else ""
    )
    printed = [float(each.get_text()) * 10.0**power for each in axes.get_yticklabels()]
    np.testing.assert_allclose(printed, axes.get_yticks())
    assert printed[-1] == pytest.approx(top)


def test_long_labels_widen_the_figure_and_leave_room_for_the_panel():
    figure = finished(lambda f: style.panels(f, 1, 1)[0].set_yticks([0.5], ["long label " * 20]))
    assert figure.axes[0].bbox.width / figure.dpi > 3
    assert figure.axes[0].get_tightbbox().x0 > 0
