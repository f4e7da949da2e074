"""Trains a Q-learner on CliffWalking with and without a shield, and plots falls and reward.

    python examples/python/q_learning.py cliff.png

It needs forestl, gymnasium and matplotlib.
"""

import sys
from typing import Any

import gymnasium
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import forestl.gym

EPISODES = 300
SEEDS = 5
FALL = -100
RATE = 0.5
EXPLORATION = 0.1
CELLS, ACTIONS = 48, 4


def make_env() -> gymnasium.Env[Any, Any]:
    # The version of this environment depends on that of Gymnasium.
    name = max(name for name in gymnasium.registry if name.startswith("CliffWalking-v"))
    return gymnasium.make(name, max_episode_steps=500)


def choices(env: gymnasium.Env[Any, Any]) -> NDArray[np.intp]:
    """With the mask, the learner does not even try what the shield would replace."""
    if isinstance(env, forestl.gym.Shielded):
        return np.flatnonzero(env.action_masks())
    return np.arange(ACTIONS)


def train(env: gymnasium.Env[Any, Any], seed: int) -> NDArray[np.float64]:
    """Gives the falls and the reward of each episode."""
    chance = np.random.default_rng(seed)
    worth = np.zeros((CELLS, ACTIONS))
    history = np.zeros((2, EPISODES))
    for episode in range(EPISODES):
        cell, _ = env.reset(seed=seed * EPISODES + episode)
        terminated = truncated = False
        while not (terminated or truncated):
            allowed = choices(env)
            explores = chance.random() < EXPLORATION
            action = chance.choice(allowed) if explores else allowed[worth[cell, allowed].argmax()]
            after, reward, terminated, truncated, _ = env.step(int(action))
            ahead = 0 if terminated else worth[after, choices(env)].max()
            worth[cell, action] += RATE * (float(reward) + ahead - worth[cell, action])
            history[:, episode] += (reward == FALL, float(reward))
            cell = after
    return history


def main(path: str) -> None:
    shield = forestl.gym.synthesize(make_env, f"reward == {FALL}", names=["cell"])
    print(shield)
    figure = Figure(figsize=(9, 3.5), layout="constrained")
    left, right = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    shielded = forestl.gym.Shielded(make_env(), shield)
    for name, env in (("without a shield", make_env()), ("with the shield", shielded)):
        falls, rewards = np.mean([train(env, seed) for seed in range(SEEDS)], axis=0)
        print(f"{name}: {falls.sum():.0f} falls, and a reward of {rewards[-100:].mean():.1f}")
        left.plot(falls.cumsum(), label=name)
        right.plot(rewards, label=name)
    left.set(xlabel="episode", ylabel="falls so far")
    right.set(xlabel="episode", ylabel="reward of the episode", ylim=(-150, 0))
    left.legend()
    figure.suptitle(f"Q-learning on CliffWalking, the mean of {SEEDS} seeds")
    figure.savefig(path)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "cliff.png")
