"""The record of a report's files."""

import pytest

from lifetest.files.ownership import announce_set_aside
from lifetest.files.store import write_record
from lifetest.runner.manifest import is_current, next_revision, publish, withdraw


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "reports" / "tables"


def write(*names, text="ours"):
    def tables(folder):
        folder.mkdir()
        for name in names:
            (folder / name).write_text(text)

    return tables


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("name", [".tables.json", "tables/1.tex"])
@pytest.mark.parametrize("damage", [lambda path: path.unlink(), lambda path: path.write_text("")])
def test_a_report_that_lost_a_file_or_its_manifest_is_due_again(report, name, damage):
    publish(report, write("1.tex"), "key", 7)
    assert (next_revision(report, "key"), is_current(report, "another key")) == (7, False)
    damage(report.parent / name)
    assert next_revision(report, "key") != 7


def test_a_users_file_survives_a_report_that_takes_its_name(report, capsys):
    publish(report, write("1.tex"))
    (report / "2.tex").write_text("mine")
    publish(report, write("1.tex", "2.tex"))
    assert contents(report) == {"1.tex": "ours", "2.tex": "ours", "2.yours-1.tex": "mine"}
    publish(report, write("1.tex", text="new"))
    assert contents(report) == {"1.tex": "new", "2.yours-1.tex": "mine"}
    for _ in range(2):
        announce_set_aside()
    assert capsys.readouterr().out.count(f"kept as {report / '2.yours-1.tex'}") == 1


def test_each_edit_gets_a_name_of_its_own(report):
    for edit in ("first", "second"):
        publish(report, write("1.tex"))
        (report / "1.tex").write_text(edit)
    publish(report, write("1.tex"))
    assert contents(report) == {
        "1.tex": "ours",
        "1.yours-1.tex": "first",
        "1.yours-2.tex": "second",
    }


def test_a_file_that_is_already_right_needs_no_manifest(report):
    publish(report, write("1.tex"))
    (report.parent / ".tables.json").unlink()
    publish(report, write("1.tex"))
    assert contents(report) == {"1.tex": "ours"}


def test_a_manifest_of_format_2_still_tells_our_files(report):
    report.mkdir(parents=True)
    (report / "1.tex").write_text("old")
    write_record(report.parent / ".tables.json", [0, {"tables/1.tex": "cba06b5736faf67e54b0"}])
    publish(report, write("1.tex"))
    assert contents(report) == {"1.tex": "ours"}


def test_folders_and_links_in_the_way_are_kept(report, tmp_path):
    (report / "1.tex").mkdir(parents=True)
    (report / "1.tex" / "note").write_text("in a folder")
    (tmp_path / "paper.tex").write_text("linked")
    (report / "2.tex").symlink_to(tmp_path / "paper.tex")
    (report / "3.tex").symlink_to("nowhere")
    publish(report, write("1.tex", "2.tex", "3.tex"))
    assert (report / "1.yours-1.tex" / "note").read_text() == "in a folder"
    assert (report / "2.yours-1.tex").read_text() == "linked"
    assert (report / "3.yours-1.tex").is_symlink()
    assert {(report / f"{number}.tex").read_text() for number in (1, 2, 3)} == {"ours"}


def test_a_withdrawn_report_leaves_what_was_edited(report):
    publish(report, write("1.tex", "2.tex"))
    (report / "2.tex").write_text("mine")
    withdraw(report)
    assert contents(report) == {"2.tex": "mine"}
