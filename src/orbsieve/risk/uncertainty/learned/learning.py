"""From a history of element sets to the sigmas of its classes and its objects.

A sigma is the size that 68% of errors stay under, so no outlier moves it. An object's own factor
is fitted as a forecast: each difference is paired with what the object had shown up to the earlier
of its two sets. How far that record can be trusted, and the classes' last terms, follow from that.
"""

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.risk.uncertainty.learned import classes
from orbsieve.risk.uncertainty.learned.classes import (
    AGES_DAYS,
    LEAST_OBJECTS,
    ONE_SIGMA,
    Level,
    Table,
    class_codes,
)
from orbsieve.risk.uncertainty.learned.differences import COMPONENTS, History
from orbsieve.risk.uncertainty.learned.file import DECIMALS, LEARNED, TYPICAL
from orbsieve.risk.uncertainty.learned.manoeuvres import behaviours
from orbsieve.risk.uncertainty.learned.model import OBJECTS, Basis, LearnedUncertainty
from orbsieve.risk.uncertainty.learned.pairs import GREATEST_AGE_DAYS, Pairs
from orbsieve.risk.uncertainty.learned.stations import stations
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import InputError
from orbsieve.support.times import from_us

FLOOR_KM = (0.02, 0.1, 0.02)  # about what debris sets that are hours apart differ by
RECENT_DAYS = 60  # of a history; the atmosphere and the fleets change
SETS_PER_OBJECT = 40  # the newest, after thinning
THINNED_TO = "8h"
PAIRS_FOR_CLASSES = 300_000  # more would move no quantile

MEAN_LOG = -0.6  # of the size of an error in sigmas; −0.64 for a Gaussian
OUTLIER = 3.0  # in that logarithm: a difference counts as at most 20 times the usual
PRIOR_OBJECTS = 5.0  # a class of this size counts half against a wider one
MEMORIES = ((5.0, 1.0), (0.7, 0.3))  # the days in which a set fades, and the class's weight in sets
RIDGE = 300.0  # towards the long memory counting as it is, and the short one not at all

_NO_HISTORY = (
    "there is no history to learn from: no object has two element sets that are four hours to "
    f"{GREATEST_AGE_DAYS:g} days apart; `orbsieve fetch --history DIR` builds one, and "
    "`--uncertainty typical` needs none"
)


def recent_sets(sets: pl.DataFrame) -> pl.DataFrame:
    """Those that are learned from. The last epoch of all might be a slip, so a median stands in."""
    epoch = pl.col("epoch")
    last = sets.group_by("id").agg(epoch.max())["epoch"].median()
    slot = pl.struct("id", epoch.dt.truncate(THINNED_TO))
    thinned = sets.filter(epoch > last - pl.duration(days=RECENT_DAYS), slot.is_last_distinct())
    return thinned.filter(pl.int_range(pl.len(), 0, -1).over("id") <= SETS_PER_OBJECT)


def learn(
    catalog: Catalog,
    prior: Table | None,
    floor_km: tuple[float, float, float] = FLOOR_KM,
    threads: int | None = None,
) -> LearnedUncertainty:
    """With a prior, only narrow classes are updated, so one fleet's history misleads no other.

    Without one the classes are learned from nothing, and no object is: that makes `typical`.
    """
    if catalog.element_sets.is_empty():
        raise InputError(_NO_HISTORY)
    history = History.of(recent_sets(catalog.element_sets))
    pairs = Pairs.of(history, threads)
    traits = classes.traits_of_sets(history.sets, history.propagator.orbits)
    if not len(pairs.later):
        raise InputError(_NO_HISTORY)
    some = np.random.default_rng(0).permutation(len(pairs.later))[:PAIRS_FOR_CLASSES]
    sample, objects = pairs.take(np.sort(some)), OBJECTS.to_frame()
    levels = classes.NARROW if prior else (*classes.WIDE, *classes.NARROW[:-1])
    table = prior or Table.empty()
    table = table.plus(_class_terms(sample, sample.excess(table, traits), traits, levels))
    if prior:
        excess = pairs.excess(table, traits)
        records, excess = _records(history, pairs, excess), excess[np.sort(some)]
        traits[:, classes.BEHAVIOUR] = behaviours(history)
        factors = _factors(records, traits, sample, excess)
        excess -= factors[sample.earlier]
        table = table.plus(_class_terms(sample, excess, traits, classes.BY_BEHAVIOUR))
        objects = _objects(catalog, history, traits, factors, stations(history, pairs, traits))
    basis = Basis(
        from_us(int(history.epochs_us.min())),
        from_us(int(history.epochs_us.max())),
        int(history.objects[-1]) + 1,
        len(history),
        len(pairs.later),
        round(float(np.quantile(pairs.ages_days, 0.99)), 1),
    )
    table = table._replace(terms=table.terms.round(DECIMALS) + 0.0)  # as a file holds them
    return LearnedUncertainty(LEARNED if prior else TYPICAL, table, objects, basis, floor_km)


def _objects(
    catalog: Catalog, history: History, traits: Ints, factors: Floats, kept: pl.DataFrame
) -> pl.DataFrame:
    """As of each object's last set."""
    newest = history.newest
    indices = indices_of(catalog.ids, history.sets["id"].to_numpy()[newest])
    behaviour = pl.Series(traits[newest, classes.BEHAVIOUR]).replace(classes.ANY, None)
    columns = [pl.Series(column).exp().round_sig_figs(3) for column in factors[newest].T]
    known = [catalog.identities.gather(indices), behaviour == classes.MANOEUVRING, *columns, *kept]
    return pl.DataFrame(dict(zip(OBJECTS, known, strict=True)), OBJECTS)


def _class_terms(pairs: Pairs, excess: Floats, traits: Ints, levels: tuple[Level, ...]) -> Table:
    """Level by level: a term for all ages, which also serves those not seen, then one for each."""
    table, excess = Table.empty(), excess.copy()
    for level in levels:
        codes, kinds = np.unique(class_codes(traits, level), return_inverse=True)
        kinds = kinds[pairs.earlier]
        cells = kinds * len(AGES_DAYS) + pairs.knots
        is_class = (codes >= 0)[:, None, None]
        overall = is_class * _quantiles(kinds, len(codes), pairs.objects, excess)[:, None]
        left = excess - overall[kinds, 0]
        by_age = _quantiles(cells, len(codes) * len(AGES_DAYS), pairs.objects, left)
        terms = overall + is_class * by_age.reshape(len(codes), len(AGES_DAYS), -1)
        excess -= terms[kinds, pairs.knots]
        used = terms.any(axis=(1, 2))
        table = table.plus(Table(codes[used], terms[used]))
    return table


def _quantiles(groups: Ints, count: int, objects: Ints, excess: Floats) -> Floats:
    """Of each group, shrunk towards zero by how few objects it has."""
    frame = pl.DataFrame(excess, list(COMPONENTS), orient="row")
    found = (
        frame.with_columns(group=groups, object=objects)
        .group_by("group")
        .agg(pl.col(COMPONENTS).quantile(ONE_SIGMA, "linear"), size=pl.col("object").n_unique())
        .filter(pl.col("size") >= LEAST_OBJECTS)
    )
    sizes, terms = found["size"].to_numpy()[:, None], np.zeros((count, len(COMPONENTS)))
    terms[found["group"]] = found.select(COMPONENTS).to_numpy() * sizes / (sizes + PRIOR_OBJECTS)
    return terms


def _records(history: History, pairs: Pairs, excess: Floats) -> Floats:
    """By set: its object's mean excess over its class so far, for each memory and component."""
    counts = np.bincount(pairs.later, minlength=len(history))
    tamed = (excess - MEAN_LOG).clip(-OUTLIER, OUTLIER)
    sums = [np.bincount(pairs.later, column, len(history)) for column in tamed.T]
    own = np.column_stack([*sums, counts]) / np.maximum(counts, 1)[:, None]  # the last is a weight
    records = []
    for memory_days, class_weight in MEMORIES:
        running = history.faded(own, memory_days)
        records.append(running[:, :-1] / (running[:, -1:] + class_weight))
    return np.hstack(records)


def _factors(records: Floats, traits: Ints, pairs: Pairs, excess: Floats) -> Floats:
    """By set: the excess that its record foretells, by ridge regression among objects like it."""
    plain = np.eye(records.shape[1], len(COMPONENTS))
    groups = class_codes(traits, (classes.REGIME, classes.SHAPE, classes.BEHAVIOUR))
    factors, of_pairs = records @ plain, groups[pairs.earlier]
    left = (excess - MEAN_LOG).clip(-2 * OUTLIER, 2 * OUTLIER) - factors[pairs.earlier]
    for group in np.unique(of_pairs[of_pairs >= 0]):
        members, shown = groups == group, records[pairs.earlier[of_pairs == group]]
        shown -= shown.mean(axis=0)
        ridge = RIDGE * np.eye(len(plain))
        change = np.linalg.solve(shown.T @ shown + ridge, shown.T @ left[of_pairs == group])
        factors[members] += records[members] @ change
    return factors
