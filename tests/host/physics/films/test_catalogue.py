import doctest
from importlib import import_module
from pkgutil import walk_packages

import pytest

from coilrig import CoilrigError, physics
from coilrig.physics.films import catalogue, examples
from coilrig.physics.films.laws import SinglePhaseLaw

MODULES = [each.name for each in walk_packages(physics.__path__, "coilrig.physics.")]


@pytest.mark.parametrize("law", catalogue.laws().values(), ids=catalogue.laws())
def test_each_law_has_its_equation_and_an_example(law):
    text = (law.nusselt if isinstance(law, SinglePhaseLaw) else law.alpha).__doc__
    assert " = " in text.partition(">>>")[0]
    assert doctest.DocTestParser().get_examples(text)


def test_the_examples_in_the_docstrings_hold():
    runs = [doctest.testmod(import_module(name), extraglobs=vars(examples)) for name in MODULES]
    assert sum(run.failed for run in runs) == 0
    assert sum(run.attempted for run in runs) > len(catalogue.laws())


def test_an_unknown_name_is_an_error():
    with pytest.raises(CoilrigError, match="did you mean gnielinski"):
        catalogue.named("gnielinsky")
