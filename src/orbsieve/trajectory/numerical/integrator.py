"""A fixed-step Adams method for second-order equations, on many objects at once.

Each step integrates the polynomial through the last few accelerations: once to predict the state,
and again, with the acceleration there, to correct it. That is one evaluation of the forces a step,
and all objects share the step's environment, which makes it far cheaper than heyoka's own Taylor
integrator. The tests hold the two against each other.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from orbsieve.support.arrays import Floats
from orbsieve.support.times import Window
from orbsieve.trajectory.numerical.environment import environment
from orbsieve.trajectory.numerical.forces import INPUTS, OWN_INPUTS, compile_forces

MAX_STEP_S = 30.0  # six steps to the field's shortest wave; a 250 km orbit errs by 0.2 m in 5 days
HISTORY = 8  # accelerations that the predictor looks back on
STRIDE = 4  # steps between two states that are kept
START_ROUNDS = 8  # each gains a factor of twenty or more: the start spans 4% of an orbit at most
LANES = 8  # a whole number of SIMD vectors, so that every object takes the same path in the code

Accelerate = Callable[[int, Floats], Floats]


def sample_times_s(window: Window) -> Floats:
    """The times of the states that are kept: evenly spaced, from end to end."""
    intervals = math.ceil(window.duration_s / (STRIDE * MAX_STEP_S))
    return np.linspace(0, window.duration_s, intervals + 1)


def integrate(states_gcrs: Floats, ballistic_m2_kg: Floats, window: Window) -> Floats:
    """From states at the window's start to [object, sample, 6]; NaN after re-entry."""
    count, samples = len(states_gcrs), len(sample_times_s(window))
    steps = (samples - 1) * STRIDE
    step_s = window.duration_s / steps
    padded = np.resize(np.arange(count), math.ceil(count / LANES) * LANES)
    accelerate = _bind_forces(ballistic_m2_kg[padded], _environment(window, steps))
    opening, history = _start(states_gcrs[padded].T.reshape(2, -1), accelerate, step_s)
    kept = np.empty((samples, *opening[0].shape))
    early = opening[::STRIDE][:samples]
    kept[: len(early)] = early

    # The history is a ring, so the weights turn instead of the accelerations.
    slots = HISTORY + 1
    past = np.arange(1.0 - HISTORY, 1)
    predict = np.pad(_weights(past, 1, step_s), [(0, 0), (0, 1)])
    correct = _weights(np.append(past, 1), 1, step_s)
    turned = [(np.roll(predict, k + 1, 1), np.roll(correct, k + 1, 1)) for k in range(slots)]
    ring = np.vstack([history, np.zeros_like(history[0])])
    state = opening[-1]
    for step in range(HISTORY, steps + 1):
        predict, correct = turned[step % slots]
        state[0] += step_s * state[1]
        ring[step % slots] = accelerate(step, state + predict @ ring)
        state += correct @ ring
        if step % STRIDE == 0:
            kept[step // STRIDE] = state
    return kept.reshape(samples, 6, -1).transpose(2, 0, 1)[:count]


@lru_cache(maxsize=1)
def _environment(window: Window, steps: int) -> Floats:
    return environment(window.start, np.arange(max(steps + 1, HISTORY)) * window.duration_s / steps)


def _bind_forces(ballistic_m2_kg: Floats, surroundings: Floats) -> Accelerate:
    """Accelerations at a step, from a row of positions and a row of velocities (x's, y's, z's)."""
    forces = compile_forces(bool(ballistic_m2_kg.any()))
    inputs = np.empty((len(INPUTS), len(ballistic_m2_kg)))
    inputs[len(OWN_INPUTS) - 1] = ballistic_m2_kg
    own, shared = inputs[:6].reshape(2, -1), inputs[len(OWN_INPUTS) :].T

    def accelerate(step: int, state: Floats) -> Floats:
        own[:], shared[:] = state, surroundings[step]
        accelerations: Floats = forces(inputs, batch_parallel=False)
        return accelerations.ravel()

    return accelerate


def _start(state: Floats, accelerate: Accelerate, step_s: float) -> tuple[Floats, Floats]:
    """The first `HISTORY` states and their accelerations, by Picard iteration."""
    steps = np.arange(float(HISTORY))
    weights = np.array([_weights(steps, step, step_s) for step in steps])
    coasting = np.array([[state[0] + step * step_s * state[1], state[1]] for step in steps])
    history = np.tile(accelerate(0, state), (HISTORY, 1))
    for _ in range(START_ROUNDS):
        states = coasting + weights @ history
        history = np.array([accelerate(step, guess) for step, guess in enumerate(states)])
    return coasting + weights @ history, history


def _weights(nodes: Floats, span: float, step_s: float) -> Floats:
    """What accelerations at `nodes` add to position and velocity from step 0 to step `span`."""
    points, shares = leggauss(len(nodes))
    points, shares_s = span * (points + 1) / 2, span * shares / 2 * step_s
    lagrange = [
        np.prod([(points - other) / (node - other) for other in nodes if other != node], axis=0)
        for node in nodes
    ]
    return np.asarray([shares_s * (span - points) * step_s, shares_s] @ np.transpose(lagrange))
