"""A key covers all the source that a job can run."""

import pytest

from lifetest.runner import source_digests

FILES = {
    "__init__.py": "if TYPE_CHECKING:\n    from lifetest import typed\n",
    "typed.py": "",
    "unused.py": "",
    "top.py": "",
    "registry.py": 'ENTRIES = {"toy": "lifetest.pack.registered:Toy"}\n',
    "pack/__init__.py": "from .eager import name\n",
    "pack/eager.py": "",
    "pack/registered.py": "",
    "pack/sibling.py": "",
    "pack/relative.py": "from . import sibling\n\ndef late():\n    from ..top import name\n",
}


@pytest.mark.parametrize(
    ("script", "reached"),
    [
        ("import lifetest", ""),
        ("import lifetest.pack.sibling", "pack/__init__ pack/eager pack/sibling"),
        (
            "from lifetest.pack import relative",
            "pack/__init__ pack/eager pack/relative pack/sibling top",
        ),
        ("from lifetest import registry", "registry pack/__init__ pack/eager pack/registered"),
    ],
    ids=["a package", "the packages above a module", "relative imports", "a registry"],
)
def test_the_files_that_a_script_reaches(tmp_path, monkeypatch, request, script, reached):
    for name, text in FILES.items():
        (tmp_path / "lifetest" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "lifetest" / name).write_text(text)
    (tmp_path / "script.py").write_text(script)
    monkeypatch.setattr(source_digests, "_SOURCE_ROOT", tmp_path)
    source_digests._files_of.cache_clear()
    request.addfinalizer(source_digests._files_of.cache_clear)
    expected = {tmp_path / "lifetest" / f"{name}.py" for name in ["__init__", *reached.split()]}
    assert source_digests.reached_sources(tmp_path / "script.py") == {
        tmp_path / "script.py",
        *expected,
    }
