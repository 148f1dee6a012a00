"""Every public function and method says how it is used, and its example runs."""

import doctest
import inspect
import typing

import pytest

import orbsieve

PUBLIC = {name: getattr(orbsieve, name) for name in orbsieve.__all__}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}
CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)}


@pytest.mark.parametrize("name", PUBLIC)
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tests = doctest.DocTestFinder().find(PUBLIC[name], name, globs={"orbsieve": orbsieve})
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in tests:
        runner.run(test)
    assert not runner.failures
    assert runner.tries or name in CLASSES


@pytest.mark.parametrize("name", FUNCTIONS)
def test_arguments_have_real_types_and_are_explained(name):
    function = FUNCTIONS[name]
    for parameter in inspect.signature(function).parameters.values():
        assert parameter.annotation not in (typing.Any, "Any", parameter.empty), parameter.name
        assert f"{parameter.name}:" in function.__doc__
    assert "Returns:" in function.__doc__ or function.__annotations__["return"] in (None, "None")
