"""The loop that serves an environment, in examples/outside."""

import sys

SERVER = """
import sys
import numpy as np
sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])
from greenhouse import serve

class Counter:
    def reset(self, *, seed=None, options=None):
        self.count, self.limit = 0, 2 + seed % 2
        return self.observe(), {}

    def step(self, action):
        assert self.count < self.limit, "a step after the end"
        self.count += 1
        return self.observe(), 0.0, np.bool_(self.count == 3), self.count == self.limit, {}

    def observe(self):
        return {"x": np.float32(self.count / 2), "t": np.full(2, self.count, dtype=np.float32)}

serve(Counter())
"""


def test_it_ends_episodes_and_takes_float32(session, root):
    session["words"] = [sys.executable, "-c", SERVER, root / "examples/outside"]
    runs = session.run(
        """system Counter {
             state x, t[2]: real
             control u: {0, 1}
             command words
           }
           simulate(Counter, traces = 2, steps = 10)"""
    )
    assert sorted(runs.groupby("trace").x.max()) == [1, 1.5]
    assert runs["t[1]"].tolist() == runs.step.tolist()
