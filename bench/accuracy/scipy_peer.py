"""Runs a method of SciPy on a problem that the accuracy command evaluates through a pipe.

Each peer gets the problem in its best form: variables in units of their starts, the outputs
divided by their slopes there, several objectives as an epigraph, and no point paid for twice.
"""
import json
import os
import sys
import warnings

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, minimize

warnings.simplefilter("ignore")
STEP = 2**-26  # that of SciPy's differences, so that SLSQP's first gradient is free


def vector(text):
    return np.array([float(word) for word in text.strip("[] \n").split()])


method, (start, lo, hi) = sys.argv[1], map(vector, sys.argv[2:5])
n = len(start)
if not len(lo):
    lo, hi = np.full(n, -np.inf), np.full(n, np.inf)
size = np.minimum(np.where(start == 0, 1, abs(start)), hi - lo)
known = {}


def run(u):
    x = tuple(np.clip(u[:n] * size, lo, hi))
    if x not in known:
        print(json.dumps(x), flush=True)
        line = sys.stdin.readline()
        if not line:
            os._exit(0)
        known[x] = [vector(part) for part in line.split(";")]
    return known[x]


u0, lower, upper = start / size, lo / size, hi / size
first = run(u0)
epigraph = len(first[0]) > 1
f_scale = g_scale = h_scale = 1
if method != "COBYQA" or epigraph:  # on constraints, COBYQA does better with the outputs as they are
    probes = [run(u0 + (STEP if u0[i] + STEP <= upper[i] else -STEP) * np.eye(n)[i]) for i in range(n)]
    slopes = [np.linalg.norm([probe[k] - first[k] for probe in probes], axis=0) / STEP for k in range(3)]
    f_scale, g_scale, h_scale = (np.where(s > 0, s, 1) for s in slopes)
    f_scale = f_scale[np.argmax(first[0])]

constraints = []
if len(first[1]):
    constraints.append(NonlinearConstraint(lambda u: run(u)[1] / g_scale, -np.inf, 0))
if len(first[2]):
    constraints.append(NonlinearConstraint(lambda u: run(u)[2] / h_scale, 0, 0))
if epigraph:
    u0, lower, upper = np.append(u0, max(first[0]) / f_scale), np.append(lower, -np.inf), np.append(upper, np.inf)
    constraints.append(NonlinearConstraint(lambda u: run(u)[0] / f_scale - u[n], -np.inf, 0))

options = {
    "SLSQP": {"ftol": 1e-15, "maxiter": 1000},
    "COBYLA": {"rhobeg": 0.2, "tol": 1e-12, "maxiter": 2000},
    "COBYQA": {"initial_tr_radius": 0.2, "final_tr_radius": 1e-12, "maxfev": 2000},
}[method]
minimize(lambda u: u[n] if epigraph else run(u)[0][0] / f_scale, u0, method=method,
         bounds=Bounds(lower, upper), constraints=constraints, options=options)
