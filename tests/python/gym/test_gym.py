import copy
import ctypes
import json
import pickle
import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from gymnasium.utils.env_checker import check_env

import forestl.gym
from forestl import InputError, InputWarning
from forestl.gym import Shield, Shielded

HOLE = "terminated and reward == 0"
SHORT = {"max_traces": 20, "steps": 30}


class Corridor(gymnasium.Env):
    """Cells 0 to 5 and a door. Walking into cell 5 is a crash, unless the door was open."""

    observation_space = spaces.Dict(
        {"cell": spaces.Box(0, 5, (1,), np.float32), "door": spaces.Discrete(2)}
    )
    action_space = spaces.Discrete(3, start=-1)
    closed = 0

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.cell, self.door = 0, 0
        return self.observe(), {}

    def step(self, action):
        assert self.cell < 5, "a step after the end"
        self.cell = max(self.cell + action, 0)
        crashed = self.cell == 5 and not self.door
        self.door = int(self.np_random.integers(2))
        return self.observe(), -float(crashed), bool(self.cell == 5), False, {"crashed": crashed}

    def observe(self):
        return {"cell": np.array([self.cell], dtype=np.float32), "door": self.door}

    def close(self):
        Corridor.closed += 1


def episodes(env, agent, count=100, steps=500):
    """Gives every step of them."""
    for episode in range(count):
        env.reset(seed=10_000 + episode)
        for _ in range(steps):
            step = env.step(agent())
            yield step
            if step[2] or step[3]:
                break


def agents(space):
    space.seed(0)
    return [space.sample, *(lambda one=one: one for one in space.start + np.arange(space.n))]


@pytest.fixture(scope="module")
def corridor():
    return forestl.gym.synthesize(Corridor, "reward < 0", **SHORT)


def test_no_agent_drops_the_pole():
    shield = forestl.gym.synthesize(lambda: gymnasium.make("CartPole-v1"))
    env = Shielded(gymnasium.make("CartPole-v1"), shield)
    for agent in agents(env.action_space):
        assert sum(not step[2] for step in episodes(env, agent)) == 100 * 500
    assert shield.freedom > 0.6
    check_env(env, skip_render_check=True)


@pytest.mark.parametrize("size, slips", [("4x4", False), ("8x8", False), ("8x8", True)])
def test_no_agent_falls_into_the_lake_and_some_cross_it(size, slips):
    def make():
        return gymnasium.make("FrozenLake-v1", map_name=size, is_slippery=slips)

    env = Shielded(make(), forestl.gym.synthesize(make, HOLE))
    endings = [s[1] for one in agents(env.action_space) for s in episodes(env, one) if s[2]]
    assert set(endings) == {1}
    check_env(env, skip_render_check=True)


def test_the_default_label_warns_where_it_forbids_the_goal():
    with pytest.warns(InputWarning, match="terminated and reward < 1"):
        forestl.gym.synthesize(lambda: gymnasium.make("FrozenLake-v1", is_slippery=False))


@pytest.mark.parametrize(
    "label, doubt",
    [("cell[0] == 77", "forbids nothing"), ("terminated and action == 1", "the next one")],
)
def test_a_label_that_may_be_a_slip_gives_a_warning(label, doubt):
    with pytest.warns(InputWarning, match=doubt):
        forestl.gym.synthesize(Corridor, label, **SHORT)


def test_the_default_label_warns_where_it_misses_the_cliff():
    name = max(name for name in gymnasium.registry if name.startswith("CliffWalking-v"))
    with pytest.warns(InputWarning, match="reward <= -100"):
        forestl.gym.synthesize(lambda: gymnasium.make(name))


def test_signals_follow_the_keys_of_the_space_whatever_their_names():
    class Reordered(Corridor):
        observation_space = spaces.Dict(
            [(key, Corridor.observation_space[key]) for key in ("door", "cell")]
        )

    shield = forestl.gym.synthesize(Corridor, "reward < 0", names=["door", "pi"], **SHORT)
    for env in (Corridor(), Reordered()):
        assert not any(info["crashed"] for *_, info in episodes(Shielded(env, shield), lambda: 1))


def test_the_learner_of_the_example_never_falls_off_the_cliff(root, tmp_path):
    command = [sys.executable, root / "examples/python/q_learning.py", tmp_path / "cliff.png"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "with the shield: 0 falls, and a reward of -1" in printed
    assert "without a shield: 0 falls" not in printed
    assert (tmp_path / "cliff.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "label",
    [
        "reward < 0",
        lambda info: info["crashed"],
        lambda o, r: r < 0,
        lambda *step: step[4]["crashed"],
        lambda state, done, reward=0: done and reward < 0,
    ],
)
def test_a_label_is_a_formula_or_a_function(label, engine):
    closed = Corridor.closed
    shield = forestl.gym.synthesize(Corridor, label, engine=engine, **SHORT)
    assert Corridor.closed == closed + 1
    env = Shielded(Corridor(), shield, engine)
    steps = [step for one in agents(env.action_space) for step in episodes(env, one, 20, 50)]
    assert not any(info["crashed"] for *_, info in steps)
    assert any(terminated for _, _, terminated, _, _ in steps)


def test_a_label_may_read_the_action_and_the_past(engine):
    label = "action == 1 and prev (action == 1 and place > 0)"
    shield = forestl.gym.synthesize(Corridor, label, names=["place", "d"], engine=engine, **SHORT)
    env = Shielded(Corridor(), shield, engine)
    env.reset(seed=1)
    assert [env.step(1)[4]["shield_replaced"] for _ in range(3)] == [False, False, True]


def test_the_mask_and_the_info_tell_what_the_step_does(corridor, engine):
    env = Shielded(Corridor(), corridor, engine)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.action_masks()
    replaced = 0
    for seed in range(20):
        observation, _ = env.reset(seed=seed)
        for _ in range(5):
            mask = env.action_masks()
            is_shut = observation["cell"][0] == 4 and not observation["door"]
            assert mask.tolist() == [True, True, not is_shut]
            observation, _, _, _, info = env.step(np.int64(1))
            assert info["shield_replaced"] == is_shut == (info["shield_action"] != 1)
            assert not info["shield_dead_end"]
            replaced += is_shut
    assert replaced > 0
    check_env(env, skip_render_check=True)


def test_the_wrapper_can_be_copied_and_vectorised(corridor):
    env = Shielded(Corridor(), corridor)
    env.reset(seed=4)
    fork = copy.deepcopy(env)
    assert [env.step(1)[4] for _ in range(5)] == [fork.step(1)[4] for _ in range(5)]
    many = gymnasium.vector.SyncVectorEnv([lambda: Shielded(Corridor(), corridor)] * 3)
    many.reset(seed=0)
    assert many.step(np.ones(3, dtype=int))[4]["shield_replaced"].tolist() == [False] * 3


def test_a_shield_is_saved_loaded_and_pickled(corridor, tmp_path):
    corridor.save(tmp_path / "shield.json")
    assert Shield.load(tmp_path / "shield.json") == corridor
    assert pickle.loads(pickle.dumps(corridor)) == corridor
    assert [path.name for path in tmp_path.iterdir()] == ["shield.json"]
    assert "cell[0]" in repr(corridor) and "<table" in corridor._repr_html_()


def test_a_shield_of_version_1_opens(root):
    env = Shielded(Corridor(), Shield.load(root / "tests/python/gym/shield_version_1.json"))
    assert not any(info["crashed"] for *_, info in episodes(env, lambda: 1, 20))


@pytest.mark.parametrize(
    "change, fault",
    [
        ({"version": 2}, "version 2"),
        ({"format": "other"}, "no saved shield"),
        ({"causes": "prev (action == 1)"}, "`causes`"),
        ({"causes": ["prev (action == 1 and z > 0)"]}, "reads `z`"),
        ({"causes": ["prev (action == 1)) and (false"]}, "expected"),
        ({"signals": [{"name": "x", "type": "real\n}"}]}, "cannot be of the type"),
        ({"actions": {"start": 0, "n": 10**12}}, "actions"),
    ],
)
def test_a_damaged_shield_is_refused(corridor, change, fault, tmp_path):
    path = tmp_path / "shield.json"
    corridor.save(path)
    path.write_text(json.dumps({**json.loads(path.read_text()), **change}))
    with pytest.raises(InputError, match=f"(?s)shield.json.*{fault}"):
        Shield.load(path)


def test_emitted_c_masks_as_the_wrapper_does(corridor, tmp_path):
    corridor.emit(tmp_path / "door.h")
    (tmp_path / "ask.c").write_text(
        """#include "door.h"
           int may_go_on(double cell, double door) {
             door_state state; bool allowed[3];
             door_input input = {.cell = {cell}, .door = door};
             door_init(&state, 1);
             door_mask(&state, &input, allowed);
             return allowed[2];
           }"""
    )
    subprocess.run("cc -shared -fPIC ask.c -o ask.so".split(), cwd=tmp_path, check=True)
    ask = ctypes.CDLL(str(tmp_path / "ask.so")).may_go_on
    ask.argtypes = [ctypes.c_double] * 2
    assert [ask(4, 0), ask(4, 1), ask(3, 0)] == [0, 1, 1]


@pytest.mark.parametrize("failure", [ZeroDivisionError("mine"), KeyboardInterrupt()])
@pytest.mark.parametrize("after", [0, 700, 2500])
def test_an_exception_of_the_environment_reaches_the_caller(failure, after, engine):
    class Failing(Corridor):
        steps = 0

        def step(self, action):
            self.steps += 1
            if self.steps > after:
                raise failure
            return super().step(action)

    with pytest.raises(type(failure)) as caught:
        forestl.gym.synthesize(Failing, "reward < 0", engine=engine, **SHORT)
    assert caught.value is failure
    assert caught.traceback[-1].name == "step"


@pytest.mark.parametrize(
    "observation, fault",
    [
        ({"cell": np.zeros(2), "door": 0}, r"`cell` has the shape \(2,\)"),
        ({"cell": np.zeros(1), "door": "open"}, "'open' for `door`"),
        ({"cell": np.zeros(1)}, "no part 'door'"),
        ({"cell": np.array([np.nan]), "door": 0}, r"nan for `cell\[0\]`"),
    ],
)
def test_a_wrong_observation_is_named(corridor, observation, fault):
    class Wrong(Corridor):
        def observe(self):
            return observation

    with pytest.raises(InputError, match=fault):
        forestl.gym.synthesize(Wrong)
    with pytest.raises(InputError, match=fault):
        list(episodes(Shielded(Wrong(), corridor), lambda: 0))


def test_what_does_not_fit_is_refused(corridor):
    with pytest.raises(InputError, match="needs a Discrete"):
        forestl.gym.synthesize(lambda: gymnasium.make("Pendulum-v1"))
    with pytest.raises(InputError, match="must be a function"):
        forestl.gym.synthesize(Corridor())
    with pytest.raises(InputError, match="did you mean `door`"):
        forestl.gym.synthesize(Corridor, "dor == 1")
    with pytest.raises(InputError, match="cannot take `ended`"):
        forestl.gym.synthesize(Corridor, lambda obs, ended: ended)
    with pytest.raises(InputError, match="neither True nor False"):
        forestl.gym.synthesize(Corridor, lambda obs: None)
    with pytest.raises(InputError, match=r"needs `cell\[0\]`"):
        Shielded(gymnasium.make("CartPole-v1"), corridor)
    env = Shielded(Corridor(), corridor)
    env.reset()
    for action in (2, 0.5, "1"):
        with pytest.raises(InputError, match="`action` is"):
            env.step(action)
