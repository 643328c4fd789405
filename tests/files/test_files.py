import csv
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetest.errors import InputError
from lifetest.files import store
from lifetest.files.tables import write_csv
from lifetest.runner.job import Job
from lifetest.study.format.published import read_published

HEADER = "table,scenario,method,prior,loss,quantity,statistic,printed,scale,note\n"
CLEAN = HEADER + "2,n=30,mle,,,alpha,mse,0.0400,1,Rényi\n2,n=30,wald,,,alpha,coverage,95.2,0.01,\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode("cp1252"),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
        CLEAN.replace(",", "\t").encode(),
        (
            "Table 2, typed in\n\n"
            + CLEAN.replace(HEADER, HEADER.upper().replace(",", " , "))
            + ",,\n"
        ).encode(),
    ],
)
def test_published_numbers_read_alike_however_they_were_saved(tmp_path, content):
    (tmp_path / "published.csv").write_bytes(content)
    first, second = read_published(tmp_path / "published.csv")
    assert (first.value, first.unit, first.note) == (0.04, pytest.approx(1e-4), "Rényi")
    assert (second.value, second.unit) == pytest.approx((0.952, 1e-3))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.0400", "n/a", "line 2: printed is 'n/a'"),
        ("95.2", "", "line 3: printed is missing"),
        ("0.0400", '"1,23"', "line 2: printed is '1,23'"),
        ("0.0400", "0,0400", "line 2: it has more cells"),
        ("2,n=30,wald,,,alpha,coverage", "Total,,,,,,", "line 3: method is missing"),
        ("statistic", "measure", "no column 'statistic'"),
        ("wald,,,alpha,coverage", "mle,,,alpha,mse", "line 3: it repeats the cell of line 2"),
    ],
)
def test_a_bad_row_is_named(tmp_path, old, new, message):
    (tmp_path / "published.csv").write_text(CLEAN.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"published.csv: {message}"):
        read_published(tmp_path / "published.csv")


def test_written_text_cannot_become_a_spreadsheet_formula(tmp_path):
    write_csv(tmp_path / "out.csv", [["=1+1", "@x", "-0.50", -2.0, "-a", None, True]])
    with (tmp_path / "out.csv").open() as stream:
        assert next(csv.reader(stream)) == ["'=1+1", "'@x", "-0.50", "-2", "'-a", "", "true"]


@given(st.floats(0, 1, exclude_max=True), st.booleans())
def test_damage_to_a_cache_file_never_changes_what_is_read(tmp_path_factory, where, truncate):
    folder = tmp_path_factory.mktemp("cache")
    store.write_arrays(folder / "a.npz", {"x": np.arange(50.0), "y": np.ones(3)})
    store.write_pieces(folder / "b.npz", [{"x": np.arange(50.0)}] * 2)
    store.write_record(folder / "a.json", {"x": list(range(50)), "y": [1, 1, 1]})
    for path, read in [
        (folder / "a.npz", store.read_arrays),
        (folder / "b.npz", lambda path: store.JoinedPieces([path])),
        (folder / "a.json", store.read_record),
    ]:
        content = bytearray(path.read_bytes())
        position = int(where * len(content))
        content[position] ^= 0x10
        path.write_bytes(content[:position] if truncate else content)
        with pytest.raises(InputError, match="damaged"):
            read(path)


def test_pieces_join_in_order_and_only_the_array_asked_for_is_held(tmp_path):
    paths = [tmp_path / "first.npz", tmp_path / "second.npz"]
    for path, numbers in zip(paths, (range(12), range(12, 15)), strict=True):
        store.write_pieces(path, ({"a/n": [n], "n": np.zeros(100_000)} for n in numbers))
    tracemalloc.start()
    joined = store.JoinedPieces(paths)
    found, peak = joined["a/n"], tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.tolist() == list(range(15))
    assert list(joined) == ["a/n", "n"] and "a" not in joined
    assert peak < joined["n"].nbytes / 3


def test_a_failed_write_leaves_the_old_file(tmp_path):
    store.write_text(tmp_path / "file", "old")
    with pytest.raises(OSError, match="full"), store.atomic(tmp_path / "file") as temporary:
        temporary.write_text("half")
        raise OSError("disk full")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("file", "old")]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux logs it")
def test_a_job_logs_its_own_peak_memory_and_not_its_parents():
    held_by_parent = b"x" * 400_000_000
    script = "from lifetest.runner.job import run; run(lambda job: b'x' * job.settings['bytes'])"
    job = Job("stage", "", "", "", "", {"bytes": len(held_by_parent) // 4})
    log = subprocess.check_output([sys.executable, "-c", script], input=job.to_json(), text=True)
    assert 100 < int(log.split("peak memory:")[1].split()[0]) < 300


def test_a_file_is_synced_through_a_handle_that_may_write_as_windows_demands(tmp_path, monkeypatch):
    monkeypatch.setattr(store.os, "fsync", lambda handle: store.os.write(handle, b""))
    store.write_text(tmp_path / "file", "new")
    assert (tmp_path / "file").read_text() == "new"
