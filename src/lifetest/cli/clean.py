"""`lifetest clean`: find and delete the unused files of the cache."""

from typing import Annotated

from typer import Option

# So many of the files that must stay are named, and the rest are counted.
_NAMED = 10


def clean(yes: Annotated[bool, Option("--yes", help="Delete them.")] = False) -> None:
    """Find the files of this directory's cache that no study uses any more."""
    from lifetest.runner import cleaning
    from lifetest.runner.lock import hold_lock

    if cleaning.CACHE.is_dir():
        hold_lock()
    files, others = cleaning.unused_files()
    megabytes = sum(path.stat().st_size for path in files) / 1e6
    print(f"{len(files):,} files in {cleaning.CACHE}/ are unused: {megabytes:,.1f} MB to free.")
    for path in others[:_NAMED]:
        print(f"{path} stays, since lifetest cannot tell that it wrote all of it.")
    if others[_NAMED:]:
        print(f"So do {len(others[_NAMED:]):,} more.")
    if files and yes:
        cleaning.remove(files)
        print("Deleted the unused files.")
    elif files:
        print("Run `lifetest clean --yes` to delete the unused files.")
