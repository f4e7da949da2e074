import pathlib

import pytest

import forestl


@pytest.fixture(params=["jit", "interp"])
def engine(request):
    return request.param


@pytest.fixture
def session(engine):
    return forestl.Session(engine=engine)


@pytest.fixture
def root():
    return pathlib.Path(__file__).parents[2]
