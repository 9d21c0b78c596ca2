# Times heyoka, at its default options, on a system that bench/rows/taylor.node.ts names.
import json
import sys
import time

import heyoka as hy

task = json.load(sys.stdin)
x, y, px, py = hy.make_vars("x", "y", "px", "py")


def kepler():
    pull = (x**2 + y**2) ** -1.5
    return [(x, px), (y, py), (px, -x * pull), (py, -y * pull)]


def double_pendulum():
    kinetic = (px**2 + 2 * py**2 - 2 * px * py * hy.cos(x - y)) / (2 * (1 + hy.sin(x - y) ** 2))
    return hy.hamiltonian(kinetic - 2 * hy.cos(x) - hy.cos(y), [x, y], [px, py])


SYSTEMS = {
    "kepler": kepler,
    "henonHeiles": lambda: [(x, px), (y, py), (px, -x - 2 * x * y), (py, y**2 - x**2 - y)],
    "threeBody": lambda: hy.model.cr3bp(mu=0.01),
    "doublePendulum": double_pendulum,
    "planets": lambda: hy.model.nbody(len(task["masses"]), masses=task["masses"], Gconst=task["G"]),
}

starts = [[float(value) for value in start] for start in task["starts"]]
hy.taylor_adaptive([(x, -x)], [1.0])  # What is paid once a process does not count.
began = time.perf_counter()
solver = hy.taylor_adaptive(SYSTEMS[task["system"]](), starts[0])
solver.step()
first_step = time.perf_counter() - began

best = [float("inf")] * len(starts)
for _ in range(task["rounds"]):
    ends = []
    for k, start in enumerate(starts):
        solver.time = 0.0
        solver.state[:] = start
        began = time.perf_counter()
        solver.propagate_until(float(task["until"]))
        best[k] = min(best[k], time.perf_counter() - began)
        ends.append(list(solver.state))
json.dump({"seconds": sum(best), "firstStep": first_step, "ends": ends}, sys.stdout)
