# Times REBOUND on a system that a row of bench/rows gives it.
import json
import sys
import time

import numpy as np
import rebound

task = json.load(sys.stdin)
mass = np.array(task["mass"], dtype=float)
position = np.array(task["position"], dtype=float).reshape(-1, 3)


def start(velocity):
    sim = rebound.Simulation()
    sim.G = task["G"]
    sim.dt = task["dt"]
    sim.integrator = task["integrator"]
    if task["integrator"] == "whfast":
        sim.integrator.safe_mode = 0
    if "openingAngle" in task:
        sim.root_size = 4 * abs(position).max()
        sim.gravity = "tree"
        sim.opening_angle2 = task["openingAngle"] ** 2
    for m, (x, y, z), (vx, vy, vz) in zip(mass, position, np.reshape(velocity, (-1, 3))):
        sim.add(m=m, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    if "big" in task:
        sim.N_active = task["big"]
        sim.testparticle_type = int(mass[task["big"] :].any())
    return sim


seconds, errors = 0, []
for velocity in task["velocities"]:
    best = float("inf")
    for _ in range(task["rounds"]):
        sim = start(velocity)
        energy = sim.energy() if task["integrator"] == "trace" else None
        began = time.process_time()
        if "until" in task:
            sim.integrate(task["until"])
        else:
            sim.steps(task["steps"])
        sim.synchronize()
        best = min(best, time.process_time() - began)
    seconds += best
    errors.append(abs(sim.energy() / energy - 1) if energy else 0)

shown = sim.particles[: task["shown"]]
result = {
    "seconds": seconds,
    "errors": errors,
    "position": [x for p in shown for x in p.xyz],
    "velocity": [v for p in shown for v in p.vxyz],
}
json.dump(result, sys.stdout)
