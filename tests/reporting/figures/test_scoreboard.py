from collections import Counter

from lifetest.reporting.figures import style
from lifetest.reporting.figures.comparison import draw_scoreboard


def test_each_bar_bears_its_papers_name(tmp_path):
    counts = {"first": Counter(reproduced=3, differs=1), "second": Counter(explained=2)}
    with style.drawing(tmp_path / "scoreboard", suffixes=[".png"]) as figure:
        draw_scoreboard(figure, counts)
        assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == list(counts)
