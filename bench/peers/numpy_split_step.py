"""Times Strang's split-step scheme in NumPy, with its tables built once and its half kicks joined."""
import json
import sys
import time

import numpy as np

task = json.load(sys.stdin)
dt, g, steps, n = task["dt"], task["g"], task["steps"], task["points"]
line = task["length"] * (np.arange(n) / n - 0.5)
waves = 2 * np.pi * np.fft.fftfreq(n, task["length"] / n)
places = np.meshgrid(*[line] * task["axes"])
trap = sum(x * x for x in places) / 2
drift = np.exp(-0.5j * dt * sum(k * k for k in np.meshgrid(*[waves] * task["axes"])))
fixed = {h: np.exp(-1j * h * trap) for h in (dt / 2, dt)}
start = (np.exp(-trap) * (1 + places[0])).astype(complex)
turn = np.empty_like(start)
forward, back = (np.fft.fft, np.fft.ifft) if task["axes"] == 1 else (np.fft.fftn, np.fft.ifftn)


def kick(psi, h):
    if g == 0:
        psi *= fixed[h]
        return
    angle = psi.real**2
    angle += psi.imag**2
    angle *= g
    angle += trap
    angle *= -h
    np.cos(angle, out=turn.real)
    np.sin(angle, out=turn.imag)
    psi *= turn


def run():
    psi = start.copy()
    for step in range(steps):
        kick(psi, dt if step else dt / 2)
        psi = forward(psi, out=psi)
        psi *= drift
        psi = back(psi, out=psi)
    kick(psi, dt / 2)
    return psi


times = []
for _ in range(9):
    began = time.perf_counter()
    psi = run()
    times.append(time.perf_counter() - began)
json.dump({"seconds": min(times), "re": psi.real.ravel().tolist()}, sys.stdout)
