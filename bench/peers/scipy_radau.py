"""Times SciPy's Radau on a stiff problem, with its exact Jacobian."""
import json
import sys
import time

from scipy.integrate import solve_ivp


def robertson(t, y):
    a, b, c = y
    return [1e4 * b * c - 0.04 * a, 0.04 * a - 1e4 * b * c - 3e7 * b * b, 3e7 * b * b]


def robertson_jacobian(t, y):
    a, b, c = y
    return [[-0.04, 1e4 * c, 1e4 * b], [0.04, -1e4 * c - 6e7 * b, -1e4 * b], [0, 6e7 * b, 0]]


def van_der_pol(t, y):
    x, v = y
    return [v, 1000 * (1 - x * x) * v - x]


def van_der_pol_jacobian(t, y):
    x, v = y
    return [[0, 1], [-2000 * x * v - 1, 1000 * (1 - x * x)]]


SYSTEMS = {
    "Robertson": (robertson, robertson_jacobian),
    "Van der Pol": (van_der_pol, van_der_pol_jacobian),
}

task = json.load(sys.stdin)
f, jacobian = SYSTEMS[task["name"]]
times = []
for _ in range(5):
    began = time.perf_counter()
    run = solve_ivp(f, [0, task["until"]], task["y"], "Radau", jac=jacobian, **task["tolerances"])
    times.append(time.perf_counter() - began)
json.dump({"seconds": min(times), "steps": len(run.t) - 1, "y": run.y[:, -1].tolist()}, sys.stdout)
