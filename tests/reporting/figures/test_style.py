import matplotlib as mpl

from lifetest.reporting.figures.style import drawing


def test_the_users_settings_change_no_figure_and_are_restored(tmp_path):
    own = {"text.usetex": True, "savefig.dpi": 20, "savefig.bbox": "tight", "axes.grid": True}
    for name, settings in [("plain", {}), ("own", own)]:
        with mpl.rc_context(settings):
            with drawing(tmp_path / name, [".png"]) as figure:
                figure.subplots().set_title("50% & more")
            assert all(mpl.rcParams[key] == value for key, value in settings.items())
    assert (tmp_path / "own.png").read_bytes() == (tmp_path / "plain.png").read_bytes()
