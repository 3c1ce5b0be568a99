import doctest
import inspect

import pytest

from densegraph import algorithms

ENGINES = [name for name in algorithms.__all__ if inspect.isfunction(getattr(algorithms, name))]


@pytest.mark.parametrize("name", ENGINES)
def test_each_engine_has_an_example_that_runs(name):
    (example,) = doctest.DocTestFinder().find(getattr(algorithms, name))
    results = doctest.DocTestRunner().run(example)
    assert results.attempted > 0
    assert results.failed == 0
