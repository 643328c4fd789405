"""A slip in a new method is named, with its remedy."""

import sys
from types import SimpleNamespace

import pytest

import lifetest
from lifetest import registries
from lifetest.inference.status import Estimate, Status
from lifetest.methods import registry
from lifetest.methods.protocol import Answer, Method
from lifetest.methods.settings import Setting
from lifetest.methods.wrapper import Wrapper


class Toy(Method):
    name, labels, needs = "toy", {"toy": "Toy"}, ("mle",)

    def run(self, problem, options, given):
        points = Estimate.checked(given["mle"].shared["se"][..., None], Status.OK)
        return Answer(dict.fromkeys(self.outputs(options), points))


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"labels": {}}, "`labels` lack 'toy'"),
        ({"name": "prior"}, "'prior' cannot name a rule"),
        ({"needs": ("mle", "mcmc")}, "Derive it from BayesMethod"),
        ({"intervals": ("toy",)}, r"Its interval needs \[replicate, 2 quantities, 2 part"),
    ],
)
def test_a_slip_in_a_method(monkeypatch, request, declared, message):
    monkeypatch.setitem(sys.modules, "toys", SimpleNamespace(Toy=type("Toy", (Toy,), declared)))
    monkeypatch.setitem(registry.METHODS, "toy", "toys:Toy")
    request.addfinalizer(registry.method_named.cache_clear)
    request.addfinalizer(registries.load.cache_clear)
    with pytest.raises(lifetest.InputError, match=message):
        lifetest.fit([1, 2, 3], "exponential", methods=["toy"])


def test_two_methods_cannot_declare_one_setting(monkeypatch):
    settings = (Setting("resamples", int, (1, 9), 5, "Another number."),)
    methods = [*registry.all_methods(), type("Toy", (Toy,), {"settings": settings})()]
    monkeypatch.setattr(registry, "all_methods", lambda: methods)
    with pytest.raises(lifetest.InputError, match="bootstrap and toy both declare"):
        registry.declared_settings.__wrapped__()


def test_a_wrapper_has_every_trait_that_it_does_not_declare():
    class Cheap(Wrapper, Toy):
        is_costly = False

    inner = registry.method_named("bootstrap_t")
    wrapper = Cheap(inner)
    differing = [t for t in Method.__annotations__ if getattr(wrapper, t) != getattr(inner, t)]
    assert differing == ["is_costly"]
