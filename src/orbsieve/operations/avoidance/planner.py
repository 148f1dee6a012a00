"""Burns that leave no event above the target: proposed, screened in full, and proposed anew.

Each event that a full screening finds becomes one more keep-out zone, so no burn is tried twice.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from orbsieve.catalog.ephemerides.model import Ephemeris
from orbsieve.operations.avoidance.answers import Trial
from orbsieve.operations.avoidance.burns import Burn, Limits
from orbsieve.operations.avoidance.encounters import are_among
from orbsieve.operations.avoidance.flight import flown, is_in_orbit
from orbsieve.operations.avoidance.response import Response
from orbsieve.operations.avoidance.search import FAINTEST, Search, TradeSpace
from orbsieve.operations.avoidance.surroundings import Assessment, Surroundings
from orbsieve.operations.avoidance.survey import LONGEST_DRIFT_KM, Tube
from orbsieve.operations.avoidance.zones import Zones, keep_out_zones

CHOICES = "least", "other direction", "latest"
AIM = 0.95  # of the target: the room that a proposal leaves for the linear model's error
MOST_TRIALS = 6  # for each burn that is offered

_WIDENING = 4.0
_CROWDED = 1000  # zones: with more, a wider survey takes long, and larger burns only meet more
_BEYOND_THE_SURVEY = (
    f"it drifts beyond {LONGEST_DRIFT_KM:,.0f} km, so it is screened as planned and at both ends "
    "of its error, but not all the way between"
)


class Planner:
    """For `threats`, the events above the target that come after `from_us`."""

    def __init__(
        self,
        surroundings: Surroundings,
        limits: Limits,
        before: Assessment,
        threats: Assessment,
        starts_us: tuple[int, int],
        from_us: int,
    ) -> None:
        self._surroundings, self._limits = surroundings, limits
        self._before, self._threats, self._from_us = before, threats, from_us
        self._response = Response.of(surroundings.plan)
        self._learnt = keep_out_zones(
            threats.encounters, self._response, limits.target_pc, pc=threats.pc
        )
        times_us = threats.encounters.times_us
        events_us = int(times_us.min()), int(times_us.max())
        aim_pc = AIM * limits.target_pc
        zones = self._learnt.take(np.argsort(times_us))
        self._search = Search(self._response, zones, limits, starts_us, events_us, aim_pc)
        self.rejected: list[Trial] = []
        self.notes: list[str] = []

    def offers(self) -> list[Trial]:
        """The least burn, the least one the other way, and the latest. Or none, with a note."""
        if not (least := self._least()):
            return []
        other = self._settled(lambda search: search.opposite(least.burn))
        ways = sorted(filter(None, [least, other]), key=lambda trial: trial.burn.size_km_s)
        offers = [way._replace(choice=name) for way, name in zip(ways, CHOICES, strict=False)]
        latest = self._settled(Search.latest)
        if latest and latest.burn.start_us > max(way.burn.start_us for way in ways):
            offers.append(latest._replace(choice=CHOICES[2]))
        return offers

    def trade_space(self) -> TradeSpace:
        return self._search.trade_space(self._search.limits.max_dv_km_s)

    def _least(self) -> Trial | None:
        """The survey reaches as far as the burns that are tried, and widens if none is clear."""
        most_km_s = self._limits.max_dv_km_s
        if not (cheapest := self._search.least()):
            back = " and is undone within the window" * self._limits.returns
            self.notes.append(f"{_none_up_to(most_km_s)} clears {self._threats.listed()}{back}")
            return None
        extent_km_s = self._search.extent_km_s(cheapest)
        self._survey(extent_km_s)
        found = self._tried(cheapest) or self._settled(Search.least)
        while not found and extent_km_s < most_km_s and len(self._search.zones.others) < _CROWDED:
            self._survey(extent_km_s := min(_WIDENING * extent_km_s, most_km_s))
            found = self._settled(Search.least)
        if not found:
            self.notes += self._why_none(extent_km_s)
        return found

    def _why_none(self, extent_km_s: float) -> Iterator[str]:
        yield (
            f"{_none_up_to(extent_km_s)} was found that clears {self._threats.listed()} and "
            "causes no other event above the target"
        )
        if extent_km_s < self._limits.max_dv_km_s:
            yield "larger burns were not tried, as they sweep through ever more of a crowded orbit"
        pc = self.trade_space().pc
        if (
            self._limits.target_pc
            < (least_pc := pc.min(initial=1.0, where=pc > 0))
            < self._threats.pc.max()
        ):
            yield f"the best on the map leaves about {least_pc:.1e}"
        yield "a higher target, a shorter window or a smaller burn error leaves more room"

    def _survey(self, extent_km_s: float) -> None:
        """Make the search know what burns up to this size would lead into."""
        target_pc, response = self._limits.target_pc, self._response
        most_km_s = extent_km_s * (1 + self._limits.burn_error)
        tube = Tube.of(response, most_km_s, self._search.starts_us[0], self._threats.encounters)
        met = self._surroundings.survey(tube, target_pc)
        met = met.take((met.times_us >= self._from_us) & ~are_among(met, self._threats.encounters))
        zones = keep_out_zones(met, response, target_pc, drift_km=tube.drift_km)
        zones = zones.capped_at(AIM**2 * target_pc)  # the screening found none of them above it
        zones = zones.take(zones.highest_log_pc(response, most_km_s) > np.log(FAINTEST * target_pc))
        limits = replace(self._limits, max_dv_km_s=extent_km_s)
        self._search = replace(self._search, zones=zones.joined(self._learnt), limits=limits)

    def _settled(self, propose: Callable[[Search], Burn | None]) -> Trial | None:
        for _ in range(MOST_TRIALS):
            if not (burn := propose(self._search)):
                break
            if trial := self._tried(burn):
                return trial
        return None

    def _tried(self, burn: Burn) -> Trial | None:
        """The burn if it is clear: as planned, at both ends of its error, and at the worst share
        between them that the model sees. Otherwise what it met is learnt."""
        target_pc, shares = self._limits.target_pc, self._limits.shares
        model_pc, worst_share = self._search.riskiest_share(burn)
        if model_pc > target_pc / 10 and not np.isclose(shares, worst_share).any():
            shares.append(worst_share)
        paths = [flown(self._surroundings.plan, burn.delivered(share)) for share in shares]
        if not all(is_in_orbit(path.segments[-1].states_teme[-1]) for path in paths):
            return None
        found = self._surroundings.assess(*paths)
        trial = self._described(burn, paths, found)
        above = [each.take(each.pc > target_pc).since(self._from_us) for each in found]
        if not any(len(each.pc) for each in above):
            return trial

        causes = []
        for share, each in zip(shares, above, strict=True):
            delivered = burn.delivered(share)
            self._learn(
                keep_out_zones(
                    each.encounters, self._response, target_pc, pc=each.pc, burn=delivered
                )
            )
            if (new := ~are_among(each.encounters, self._threats.encounters)).any():
                condition = f"if {share:.0%} of it is delivered, " * (share != 1)
                causes.append(f"{condition}it leads to {each.take(new).listed()}")
        if causes:
            name = f"rejected {len(self.rejected) + 1}"
            self.rejected.append(trial._replace(choice=name, note=causes[0], path=None))
        return None

    def _learn(self, zones: Zones) -> None:
        self._learnt = self._learnt.joined(zones)
        self._search = self._search.with_zones(zones)

    def _described(self, burn: Burn, paths: list[Ephemeris], found: list[Assessment]) -> Trial:
        """From its paths and their events, of which the first are for the burn as planned."""
        threat = self._threats.take(np.arange(len(self._threats.pc)) == self._threats.pc.argmax())
        after = [
            self._surroundings.followed(threat, *each) for each in zip(paths, found, strict=True)
        ]
        highest = [
            each.since(self._from_us).pc.max(initial=min(pc, self._limits.target_pc))
            for each, (_, pc) in zip(found, after, strict=True)
        ]
        is_new = ~are_among(found[0].encounters, self._before.encounters)
        size_km_s = burn.size_km_s * (1 + self._limits.burn_error)
        is_far = self._response.drift_km(size_km_s, burn.start_us) > LONGEST_DRIFT_KM
        return Trial(
            burn,
            float(highest[0]),
            float(max(highest)),
            after[0][0],
            note=_BEYOND_THE_SURVEY if is_far and self._limits.burn_error else "",
            events=found[0].table.with_columns(new=is_new),
            path=paths[0],
        )


def _none_up_to(dv_km_s: float) -> str:
    return f"no burn of up to {1000 * dv_km_s:.3g} m/s"
