"""A counter that misbehaves at its third step, in the way that its first argument names."""

import json
import os
import subprocess
import sys
import time

fault = sys.argv[1]
count = 0
seed = 0
helper = subprocess.Popen(["sleep", "600"]).pid if fault == "spawn" else 0
for line in sys.stdin:
    request = json.loads(line)
    if request["request"] == "reset":
        count, steps, seed = 0, 0, request["seed"]
    else:
        count, steps = count + [0, 1][request["controls"]["up"]], steps + 1
    answer = json.dumps(
        {"state": {"count": count, "seed": seed, "pid": helper or os.getpid(), "spare": [[1]]}})
    if steps == 3:
        print("x" * 100_000 + "\nthe last words", file=sys.stderr, flush=True)
        if fault == "die":
            sys.exit(3)
        if fault == "hang":
            time.sleep(600)
        answer = {
            "babble": "Loading model...",
            "forget": '{"state": {"seed": 1}}',
            "mistype": answer.replace('"count": ', '"count": "3", "was": '),
            "hint": answer.replace('{"state"', '{"done": 1, "state"'),
            "overflow": answer.replace('"count": ', '"count": 1000, "was": '),
        }.get(fault, answer)
    print(answer, flush=True)
