"""Turn Snakemake's stream of lines into a progress bar with the time left."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

_STEPS = re.compile(r"(\d+) of (\d+) steps .* done")
_CHATTER = re.compile(
    r"Select jobs|Execute \d+ jobs|Finished jobid|\[\w{3} \w{3} .*\]$|Using |Config file|Assuming "
    r"|Provided cores|Rules claiming|Conda environments|Building DAG|Complete log|Elapsed time"
    r"|host: |(local)?rule \w+:$|    (input|output|log|jobid|reason|wildcards|resources): |$"
    r"|SNAKEMAKE$|=+$|  (Date|Workflow ID|Platform|Host|User|Command|Snakefile|Config .*):"
    r"|  (Snakemake|Python) version:|  (Base|Run|Working) directory:"
    # A failed job's command, which is long and says less than its log.
    r"|RuleException|CalledProcessError|Command '|    shell:|        .*launch\.py|        \(command"
)
_SECONDS_BETWEEN_LINES = 30


def time_left(done: int, total: int, elapsed: float) -> str:
    """At the average pace so far. Jobs differ in size, so this is rough."""
    seconds = elapsed * (total - done) / done
    return f"about {seconds / 60:.0f} min left" if seconds > 90 else f"about {seconds:.0f} s left"


@contextmanager
def progress_display() -> Iterator[Callable[[str], None]]:
    """Yield a function to call with each line. With no terminal, progress is an occasional line."""
    console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
    columns = BarColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    started = last_line = time.monotonic()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("planning", total=None)

        def show(line: str) -> None:
            nonlocal last_line
            if steps := _STEPS.fullmatch(line):
                done, total, now = int(steps[1]), int(steps[2]), time.monotonic()
                text = f"{done} of {total} jobs, {time_left(done, total, now - started)}"
                bar.update(task, completed=done, total=total, description=text)
                if not console.is_terminal and now - last_line > _SECONDS_BETWEEN_LINES:
                    last_line = now
                    console.print(text)
            elif not _CHATTER.match(line):
                console.print(line)

        yield show
