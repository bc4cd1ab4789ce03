"""A band with its kernel, and which bands are cheaper to transform on one grid."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .budget import Budget, Stretch
from .cells import Band
from .demand import Boxes, Demand
from .kernel import Kernel
from .panels import Panels
from .ramps import Ramp
from .segment import Segment

#: What starting a transform costs, and what each band in it adds, in samples.
OVERHEAD = 2500.0
_BAND_OVERHEAD = 300.0
#: The part of the work on a sample that each band of a batch repeats.
_UNSHARED = 0.35
_MOST_TO_BATCH = 64


class Extent(NamedTuple):
    """What must be sampled: the input's frequencies, a guard either side, and its times with a margin."""

    lower: float
    upper: float
    lowest: float
    highest: float
    early: float
    late: float
    margin: float
    bandwidth: float

    def hull(self, other: "Extent") -> "Extent":
        early, late = min(self.early, other.early), max(self.late, other.late)
        margin = max(own.margin - min(own.early - early, late - own.late) for own in (self, other))
        return Extent(
            min(self.lower, other.lower), max(self.upper, other.upper),
            min(self.lowest, other.lowest), max(self.highest, other.highest),
            early, late, margin, max(self.bandwidth, other.bandwidth),
        )  # fmt: skip

    def cost(self, bands: int) -> float:
        samples = (self.late - self.early + 2 * self.margin) * (self.highest - self.lowest)
        return OVERHEAD + _BAND_OVERHEAD * bands + samples * (1 + _UNSHARED * (bands - 1))


class Job(NamedTuple):
    """One band of one mode, or of what an earlier kernel made of it, and the kernel to apply."""

    source: Panels | Segment
    band: Band
    kernel: Kernel
    mode: int
    extent: Extent

    @classmethod
    def of(cls, source: Panels | Segment, band: Band, kernel: Kernel, budget: Budget) -> "Job":
        rise, fall = band.rise, band.fall
        lower, upper = min(rise.start, fall.start), max(rise.end, fall.end)
        if isinstance(source, Segment):
            lower, upper, mode = max(lower, source.lowest), min(upper, source.highest), source.mode
        else:
            mode = int(source.mode[0])
        # A harmonic a little beyond the guard still shows at its edge, if the band is wide.
        reach = kernel.overshoot(budget.tolerance) * band.bandwidth
        guard = max(0.5 * reach, reach - 0.3 * (min(fall.centre, upper) - max(rise.centre, lower)))
        margin = max(
            0.1 * rise.sigmas / min(rise.width, fall.width),
            (band.late - band.early) / 12,
            6 / (upper - lower),
        )
        above = guard
        if band.is_last and reach > 0.1 * upper:
            # Only the merger's frequencies meet so wide a kernel, and past the ringdown there is nothing to shift.
            guard = min(guard, 0.2 * upper * kernel.overshoot(budget.tolerance))
            above = guard / 4
        late = max(band.late, budget.latest) if band.late > 0 else band.late
        extent = Extent(lower, upper, lower - guard, upper + above, band.early, late, margin, band.bandwidth)
        return cls(source, band, kernel, mode, extent)

    def stretch(self, samples: int) -> Stretch:
        lower, upper = (
            max(self.band.rise.centre, self.extent.lower),
            min(self.band.fall.centre, self.extent.upper),
        )
        return Stretch(self.mode, type(self.kernel).__name__, lower, upper, "Banded", 0, samples)


def batches(jobs: Iterable[Job]) -> Iterator[tuple[list[Job], Extent]]:
    """Group bands of modulations that fill much the same times and frequencies, as every mode's merger does."""
    groups: list[tuple[list[Job], Extent]] = []
    for job in sorted(jobs, key=lambda job: -job.extent.bandwidth):
        saving, choice = 0.0, None
        if not (job.kernel.has_delay or job.kernel.delay_spread) and len(groups) < _MOST_TO_BATCH:
            alone = job.extent.cost(1)
            for index, (members, extent) in enumerate(groups):
                hull = extent.hull(job.extent)
                saved = alone + extent.cost(len(members)) - hull.cost(len(members) + 1)
                if saved > saving:
                    saving, choice = saved, (index, hull)
        if choice is None:
            groups.append(([job], job.extent))
        else:
            groups[choice[0]] = _with(groups[choice[0]][0], job), choice[1]
    return iter(groups)


def _with(members: list[Job], job: Job) -> list[Job]:
    """The batch and one more band, which becomes one with its neighbour of the same mode."""
    for index, other in enumerate(members):
        below, above = (job, other) if job.band.fall == other.band.rise else (other, job)
        if other.source is job.source and below.band.fall == above.band.rise:
            band = above.band._replace(rise=below.band.rise)
            merged = job._replace(band=band, extent=job.extent.hull(other.extent))
            return _with(members[:index] + members[index + 1 :], merged)
    return [*members, job]


def second_job(segment: Segment, kernel: Kernel, demand: Demand) -> Job | None:
    """As much of a segment as matters to a second kernel, or None if none of it does."""
    budget = demand.budget
    sigmas = budget.sigmas + 1
    lower, upper = segment.lowest, segment.highest
    # A merger spans kilohertz, of which LISA may be asked for millihertz.
    while True:
        edges = np.linspace(lower, upper, 17)
        width = (upper - lower) / (16 * sigmas)
        times = np.full(16, segment.start - 1 / width), np.full(16, segment.end + 1 / width)
        boxes = Boxes(edges[:-1] - sigmas * width, edges[1:] + sigmas * width, *times)
        boxes, bandwidth = boxes.through(kernel, budget.tolerance)
        wanted = demand.judge(boxes)[0].nonzero()[0]
        if not wanted.size:
            return None
        lower, upper = float(edges[wanted[0]]), float(edges[wanted[-1] + 1])
        if wanted[-1] - wanted[0] > 7 or width * (segment.end - segment.start + kernel.delay_spread) < 1:
            break
    # A side that is not cut has its ramp far outside, where it neither acts nor spreads the signal in time.
    far = 1e3 * width
    rise = Ramp(lower, width, sigmas) if lower > segment.lowest else Ramp(lower - sigmas * far, far, sigmas)
    fall = Ramp(upper, width, sigmas) if upper < segment.highest else Ramp(upper + sigmas * far, far, sigmas)
    spread = sigmas / (2 * np.pi * min(rise.width, fall.width))
    band = Band(rise, fall, segment.start - spread, segment.end + spread, float(bandwidth[wanted].max()))
    return Job.of(segment, band, kernel, budget)
