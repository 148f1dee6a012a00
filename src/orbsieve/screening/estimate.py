"""How many encounters a job will find, from a screening of a random few of its objects."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbsieve.screening.execution import screen_slice
from orbsieve.screening.job import Job
from orbsieve.support.arrays import Floats, Records

_LEAST_PAIR_DAYS = 1e6  # a job below it is over in seconds, whatever its threshold
_ENOUGH = 60  # encounters: their count is then good to 13%
_FEWEST = 32  # objects in a sample
_GREATEST_SHARE = 1 / 16  # of the objects, which makes the estimate under 1% of a week's work
_GROWTH = 4
_SEED = 0x5A3B1E  # not a small one: a population drawn from the same seed would bias the sample


class Sample(NamedTuple):
    encounters: Records
    weights: Floats  # how many of the job's encounters each stands for


def sample_encounters(job: Job) -> Sample | None:
    """From ever more objects in the middle slice, until it is enough. None for a small job."""
    count, slices = len(job.trajectories), job.trajectories.window.slices
    primary = np.ones(count, bool) if job.primary is None else job.primary
    fleet = int(primary.sum())
    if fleet * (count - fleet / 2) * job.trajectories.window.days < _LEAST_PAIR_DAYS:
        return None
    draws = np.random.default_rng(_SEED).random(count)
    most = max(count * _GREATEST_SHARE, _FEWEST)
    for steps_left in range(int(math.log(most / _FEWEST, _GROWTH)), -1, -1):
        size = most / _GROWTH**steps_left
        chances = np.minimum(size / np.where(primary, fleet, count - fleet), 1)
        spans = job.trajectories.spans
        few = replace(job.trajectories, spans=spans.compress((draws < chances)[spans["object"]]))
        pilot = replace(job, trajectories=few, method="chain")
        encounters = screen_slice(pilot, slices[len(slices) // 2], threads=1).encounters
        if job.region:
            encounters = job.region.keep(few.motion, encounters)
        if len(encounters) >= _ENOUGH:
            break
    both = chances[encounters["first"]] * chances[encounters["second"]]
    return Sample(encounters, len(slices) / both)
