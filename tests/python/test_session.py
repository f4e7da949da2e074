import datetime
import json
import os
import pickle
import signal
import subprocess
import threading

import numpy as np
import pytest

import forestl
from forestl import InputError

WALK = """
system Walk(top = 4) {
  state x: int in 0..9 = 0
  control up: {0, 1}
  next x = clamp(x + 2 * up - 1, 0, 9)
}
label high = x > 4
"""
ENDLESS = "assess(Walk, x > 9, traces = 10000000, steps = 100)"


def test_names_last_and_can_be_declared_again(session):
    assert session.run("let n = 2") is None
    assert session.run("let n = n + 1\nn * 2") == 6
    assert "n" in session and "m" not in session
    with pytest.raises(KeyError):
        session["m"]


@pytest.mark.parametrize("value", [True, 3, 2.5, float("inf"), 'a "b"\n', [[1], [2, 3]], []])
def test_plain_values_cross_both_ways(session, value):
    session["v"] = value
    assert repr(session.run("v")) == repr(value)


def test_other_values_cross_too(session):
    session["wait"] = datetime.timedelta(milliseconds=500)
    session["twice"] = session.run("2 * wait")
    assert session.run("twice == 1s") is True
    session["counts"] = np.arange(3)
    session["times"] = range(2, 5)
    assert session.run("[sum(counts), sum([t for t in times])]") == [3, 9]
    for value in (object(), None, 2**53 + 1, 1j):
        with pytest.raises(InputError):
            session["v"] = value
    for name in ("let", "a b", "t[0]", ""):
        with pytest.raises(InputError, match="cannot be declared"):
            session[name] = 1


def test_every_builtin_is_a_method_with_its_help(session):
    assert {"mine", "synthesize", "verify", "emit", "sqrt"} <= set(dir(session))
    assert "The number of steps" in session.count.__doc__
    assert session.count({"x": [1, 5, 7]}, "x > 3") == 2
    assert session.call("count", formula="x > 6", data={"x": [1, 5, 7]}) == 1
    session.run("fn double(n) = 2 * n")
    assert session.double(4) == 8
    with pytest.raises(InputError, match="`stepz`"):
        session.simulate(session.run(WALK + "Walk"), stepz=3)
    assert not hasattr(session, "absent")
    assert "argument 1" not in session


def test_results_have_the_fields_of_their_json(session, engine, tmp_path):
    script = tmp_path / "walk.stl"
    script.write_text(WALK + "let found = synthesize(Walk, high)\nprint(found)\nfound")
    printed = subprocess.run(
        [os.environ.get("FORESTL", "forestl"), "run", script, "--json", "--engine", engine],
        capture_output=True,
        check=True,
    )
    fields = json.loads(printed.stdout)
    found = session.run_file(script)
    assert found.to_dict() == fields
    assert set(dir(found)) == {*fields, "to_dict"}
    assert (found.verdict, found.formula) == ("safe", fields["formula"])
    assert found.causes[0].tp == fields["causes"][0]["tp"]
    assert found["assessment"].freedom == fields["assessment"]["freedom"]
    with pytest.raises(AttributeError, match="it has .*verdict"):
        found.verdikt
    assert session.verify(session["Walk"], "high", found.controller).safe
    assert pickle.loads(pickle.dumps(found.formula)) == fields["formula"]


def test_only_formulas_cross_between_sessions(session):
    other = forestl.Session()
    other["x"] = 100
    other["f"] = session.formula("x > 3")
    assert other.count({"x": [1, 5]}, other["f"]) == 1
    with pytest.raises(InputError, match="a system of another session"):
        other["Walk"] = session.run(WALK + "Walk")


def test_the_seed_decides_the_traces():
    def walk(seed):
        return forestl.Session(seed).run(WALK + "simulate(Walk)")

    assert walk(1).equals(walk(1)) and not walk(1).equals(walk(2))


def test_output_faults_and_warnings_go_the_way_of_python(session, capsys):
    with pytest.raises(InputError, match=r"(?s)`y` is not declared.*script:2:7"):
        session.run('print("one")\nprint(y)')
    with pytest.raises(AssertionError):
        session.run('print("two")\nassert(1 > 2)')
    assert capsys.readouterr().out == "two\n"
    with pytest.warns(forestl.InputWarning, match="never"):
        session.count({"mode": ["on"]}, 'mode == "of"')


def test_a_notebook_gets_tables_in_which_text_stays_text(engine):
    data = {"<b>": np.tile([0, 5, 0, 0], 50), "y": np.tile([0, 0, 1, 0], 50)}
    page = forestl.mine(data, "y == 1", ignore="y", engine=engine)._repr_html_()
    assert "<caption>causes</caption>" in page
    assert "&lt;b&gt;" in page and "<b>" not in page


@pytest.fixture
def ctrl_c():
    """A job in the background starts with SIGINT ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_ctrl_c_stops_a_call_that_another_thread_can_run_beside(session, ctrl_c):
    session.run(WALK + "let before = 1")
    # The timer needs the GIL to fire.
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        session.run("\n".join(["let during = 2", *[ENDLESS] * 50, "let after = 3"]))
    assert "during" in session and "after" not in session
    assert session.run("before + 1") == 2
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_threads_take_turns_at_a_session(session):
    session.run(WALK)
    rows = []
    threads = [
        threading.Thread(target=lambda: rows.append(len(session.run("simulate(Walk, traces = 9)"))))
        for _ in range(6)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert rows == [900] * 6
