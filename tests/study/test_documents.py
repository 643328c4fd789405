import pytest

from lifetest.errors import InputError
from lifetest.study.format.yaml_files import read_yaml


def read(tmp_path, text):
    (path := tmp_path / "study.yaml").write_text(f"title: A study\n{text}\n")
    return read_yaml(path)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("scenarios: [&a {n: 20, m: 10}, {<<: *a, m: 12, m: 13}]", "m"),
        ("scenarios: [&a {n: 20}, {m: 12, <<: [*a], m: 13}]", "m"),
        ("scenarios: [{<<: {n: 20, n: 30}, m: 12}]", "n"),
        ("priors: {1: 'gamma(1,1)', '1': 'gamma(2,2)'}", "1"),
        ("removals: {'1': 5, 1.0: 3}", "1.0"),
        ("headings: {n=30: Small, n = 30: Large}", "n = 30"),
    ],
)
def test_a_key_given_twice_is_refused(tmp_path, text, key):
    with pytest.raises(InputError, match=f"line 2: the key '{key}' is given twice"):
        read(tmp_path, text)


def test_a_key_may_override_a_merged_one_however_often_it_is_merged(tmp_path):
    text = "all: [&a {n: 20, m: 10}, &b {<<: *a, m: 12}, {<<: [*b, *a], n: 30}, {<<: *b}]"
    pairs = [(each["n"], each["m"]) for each in read(tmp_path, text)["all"]]
    assert pairs == [(20, 10), (20, 12), (30, 12), (20, 12)]
