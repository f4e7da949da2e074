"""Two cells that fill, until their sum reaches the first argument."""

import json
import sys

levels = [0, 0]
done = False
for line in sys.stdin:
    request = json.loads(line)
    if request["request"] == "reset":
        levels = [0, 0]
    elif done:
        sys.exit("stepped past the end")
    else:
        levels = [level + fill for level, fill in zip(levels, request["controls"]["fill"])]
    done = sum(levels) >= int(sys.argv[1])
    print(json.dumps({"state": {"level": levels}, "done": done}), flush=True)
