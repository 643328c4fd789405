"""Nothing that lifetest did not write is ever lost, and only a run runs a study's code."""

import os
import random
import shutil
import time

import pytest
from studies import lifetest_command, read_rows, snakemake, write_study

pytestmark = pytest.mark.workflow

# Set it to 20 for a longer hunt.
SEEDS = int(os.environ.get("LIFETEST_SCATTERS", "1"))

STUDY = """\
distribution: exponential
truth: {rate: 2}
censoring: type2
scenarios: [{n: 20, m: [10, 15]}]
methods: [mle]
replications: 20
tables: [{number: 1, select: {statistic: [bias, mse]}, rows: [m], columns: [statistic]}]
"""
PRINTED = "m,Bias,MSE\n10,0.21,0.62\n15,0.14,0.39\n"
ERRATA = """\
errata:
  - {id: a, status: confirmed, title: t, evidence: e, cells: {table: 1}, reenact: {summary: odd}}
"""
# Paths that a run writes, and folders that it needs.
IN_THE_WAY = [
    *("reports/index.html", "reports/s/results.csv", "reports/s/tables/table1.tex"),
    *("reports/s/figures", "reports/s/.tables.json", "results/index.csv", "results/finished.json"),
    *("results/runs/s.json", "results/logs/s/tables.log", "results/current/s/tables.done"),
    "results/samples",
]


def run(directory, *arguments):
    return lifetest_command("run", "s", *arguments, cwd=directory)


def every_file(directory):
    return sorted(
        path
        for name in ("reports", "results")
        for path in (directory / name).rglob("*")
        if path.is_file()
    )


def test_a_first_run_keeps_and_names_what_was_in_its_way(tmp_path):
    write_study(tmp_path / "s", STUDY)
    for name in IN_THE_WAY:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"MINE {name}")
    (tmp_path / "results/runs/mine.json").write_text("{}")
    (tmp_path / "reports/s/index.html").symlink_to("nowhere")
    done = run(tmp_path)
    assert done.returncode == 0, done.stdout
    kept = {path.read_bytes(): path for path in every_file(tmp_path)}
    for name in IN_THE_WAY:
        new = kept[f"MINE {name}".encode()].relative_to(tmp_path)
        assert f"{name} was edited, or was not lifetest's. It is kept as {new}." in done.stdout
    assert read_rows(tmp_path / "reports/s/results.csv")
    assert "Nothing to be done" in run(tmp_path).stdout

    with (tmp_path / "results/logs/s/results.log").open("a") as log:
        log.write("my note")
    assert "results.yours-1.log" in run(tmp_path, "--forcerun", "write_results").stdout

    (folder, *_) = tmp_path.glob("results/mle/*")
    (folder / "notes.txt").write_text("MINE")
    write_study(tmp_path / "s", STUDY, ("rate: 2", "rate: 3"))
    assert "notes.txt stays" in lifetest_command("clean", "--yes", cwd=tmp_path).stdout
    assert [path.name for path in folder.iterdir()] == ["notes.txt"]

    with (tmp_path / "reports/s/results.csv").open("a") as report:
        report.write("my remark")
    assert "results.yours-2.csv" in run(tmp_path, "--delete-all-output").stdout
    assert (tmp_path / "reports/s/results.yours-2.csv").read_text().endswith("my remark")


def test_a_clock_that_was_ahead_and_an_editors_lock_harm_nothing(tmp_path):
    write_study(tmp_path / "s", STUDY)
    run(tmp_path, "tables")
    tables = tmp_path / "reports/s/tables"
    (tables / "mine.tex").write_text("my text")
    (tables / ".#mine.tex").symlink_to("somebody@host.123")
    for path in tmp_path.glob("results/aggregate/*/aggregate.json"):
        os.utime(path, (time.time() + 120,) * 2)
    write_study(tmp_path / "s", STUDY, ("[bias, mse]", "[mse]"))
    done = run(tmp_path, "tables")
    assert done.returncode == 0, done.stdout
    assert (tables / "mine.tex").read_text() == "my text"
    assert "bias" not in (tables / "table1.csv").read_text().lower()


class User:
    """Leaves files and edits all over, and remembers their bytes."""

    def __init__(self, directory, seed):
        self.directory, self.rng, self.written = directory, random.Random(seed), {}

    def scatter(self):
        files = [path for path in every_file(self.directory) if not self.is_mine(path)]
        # Most are left alone, so that a run gets far enough to meet the others.
        shown = [path for path in files if path.suffix not in (".npz", ".py", ".json")]
        chosen = self.rng.sample(shown, min(8, len(shown))) + self.rng.sample(files, 1)
        for path in dict.fromkeys(chosen):
            mark = f"mine {self.rng.random()}".encode()
            old = path.read_bytes()
            cut = self.rng.choice([0, len(old) // 2, len(old)])
            content = self.rng.choice([mark, old[:cut] + mark + old[cut:]])
            if self.rng.random() < 0.3:
                path = path.with_name(f"{self.rng.randrange(10**6)}{path.suffix}")
            path.write_bytes(content)
            self.written[content] = path

    def is_mine(self, path):
        return b"mine 0." in path.read_bytes()

    def lost(self):
        found = {path.read_bytes() for path in every_file(self.directory)}
        return [path for content, path in self.written.items() if content not in found]


@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_byte_that_a_user_scatters_can_be_found_afterwards(tmp_path, seed):
    study, user = write_study(tmp_path / "s", STUDY), User(tmp_path, seed)
    (tmp_path / "table.csv").write_text(PRINTED)

    def imports():
        done = lifetest_command("import", "table.csv", "--study", "s", "--table", 1, cwd=tmp_path)
        assert done.returncode == 0, done.stderr

    def fails():
        write_study(study, STUDY, errata_yaml=ERRATA, errata_py="def odd(stored):\n    1 / 0\n")
        assert run(tmp_path, "diff", "--keep-going").returncode == 1
        (study / "errata.yaml").unlink()

    def changes():
        write_study(study, STUDY, ("rate: 2", f"rate: {user.rng.randrange(3, 10**6)}"))
        (study / "published.csv").unlink()
        run(tmp_path, "tables")
        imports()

    def cleans():
        write_study(study, STUDY, ("[10, 15]", "[10]"))
        lifetest_command("clean", "--yes", cwd=tmp_path)
        write_study(study, STUDY)

    def forces():
        assert run(tmp_path, "tables", "diff", "--forceall").returncode == 0

    imports()
    run(tmp_path, "tables", "diff")
    steps = [imports, fails, changes, cleans, forces]
    for step in [*user.rng.sample(steps, len(steps)), forces]:
        user.scatter()
        step()
        assert user.lost() == [], step.__name__
    cold = shutil.copytree(study, tmp_path / "cold" / "s").parent
    run(cold, "tables")
    for name in ("results.csv", "tables/table1.tex"):
        assert (tmp_path / "reports/s" / name).read_text() == (
            cold / "reports/s" / name
        ).read_text()


def test_only_a_run_runs_a_studys_code(tmp_path):
    ran = tmp_path / "RAN"
    code = "open('RAN', 'a').close()\n"
    study = write_study(
        tmp_path / "s",
        STUDY,
        ("[mle]", "[mle, mine]"),
        ("{statistic", "{method: mine, statistic"),
        methods_py=code + "def mine(sample):\n    return {'rate': 1.0}\n",
        errata_py=code + "def odd(stored):\n    return 7.0\n",
        errata_yaml=ERRATA,
    )
    (tmp_path / "table.csv").write_text(PRINTED)

    def runs_it(*arguments):
        ran.unlink(missing_ok=True)
        done = lifetest_command(*arguments, cwd=tmp_path)
        assert done.returncode == 0, done.stdout + done.stderr
        return ran.exists()

    assert not runs_it("import", "table.csv", "--study", "s", "--table", 1)
    assert not runs_it("import", "--study", "s", "--table", 1, "--blank", "grid.csv")
    assert not runs_it("check", "s/published.csv")
    assert not runs_it("new", "s/inner")
    assert runs_it("run", "s", "--dry-run")
    assert runs_it("run", "s", "tables")
    before = set(tmp_path.glob("results/*/*/*"))
    assert not runs_it("clean", "--yes")
    assert set(tmp_path.glob("results/*/*/*")) == before
    with (study / "methods.py").open("a") as methods:
        methods.write("# an edit\n")
    assert not runs_it("clean", "--yes")
    gone = before - set(tmp_path.glob("results/*/*/*"))
    assert {path.parts[-3] for path in gone} == {"own", "aggregate"}


def test_snakemakes_own_report_shows_the_files_of_folders(tmp_path):
    study = write_study(tmp_path / "s", STUDY)
    snakemake(tmp_path, studies=study)
    snakemake(tmp_path, "--report", tmp_path / "report.html", studies=study)
    page = (tmp_path / "report.html").read_text()
    assert all(name in page for name in ("results.csv", "table1.csv", "performance.png"))
