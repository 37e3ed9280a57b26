"""A railML rostering as the file states it."""

from math import nan
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Origin
from railslack.engine.plan.records import LONGEST_S, Task
from railslack.io.files import xml
from railslack.io.files.values import parse_flag, parse_iso_duration
from railslack.io.formats.railml.calendars import OperatingPeriods, parse_day_offset
from railslack.io.formats.railml.extension import EXTRA
from railslack.io.formats.railml.findings import Finding, Parsers, Reading
from railslack.io.formats.railml.parts import in_sequence, parse_zoned_clock

_WORK: Parsers = {
    **dict.fromkeys(("begin", "end"), lambda text: parse_zoned_clock(text)[0]),
    **dict.fromkeys(("beginDay", "endDay"), parse_day_offset),
}
_STEP: Parsers = {
    "preProcessingTime": parse_iso_duration,
    "postProcessingTime": parse_iso_duration,
    "dayOffset": parse_day_offset,
}


class Work(NamedTuple):
    """A <blockPart>: a train part, or a task. With neither, it is not known what the unit does."""

    origin: Origin
    part: str | None = None
    task: Task | None = None
    begin_s: float = nan  # both from the midnight before it begins
    end_s: float = nan
    day: int = 0
    period: str | None = None
    ocps: tuple[str | None, str | None] = (None, None)


class Step(NamedTuple):
    work: Work
    day: int  # on which it begins, counted from the block's
    before_s: float | None
    after_s: float | None
    is_new_leg: bool  # even if the unit stays in its train
    origin: Origin


class Succession(NamedTuple):
    block: str
    next_block: str | None
    period: str | None
    next_period: str | None
    origin: Origin


class Rostering:
    """Read first and resolved later, since the trains may follow it in the file."""

    def __init__(self, reading: Reading, element: xml.Element, periods: OperatingPeriods) -> None:
        self._reading, mark = reading, reading.mark()
        self.origin = reading.at(element)
        self._usual_s = [reading.get(element, f"default{w}ProcessingTime", parse_iso_duration) for w in ("Pre", "Post")]
        reading.excuse_since(mark)
        self.works = {part.get("id") or "": self._work(part) for part in element.iter("{*}blockPart")}
        self.blocks: dict[str, list[Step]] = {}
        self.names: dict[str, str] = {}
        self.inferred: set[str] = set()
        for block in element.iter("{*}block"):
            key = block.get("id") or ""
            self.names[key] = (block.get("code") or block.get("name") or "").strip() or key.strip() or "block"
            sequences = in_sequence(reading, xml.children(block, "blockPartSequence"))
            self.blocks[key] = [step for sequence in sequences for step in self._steps(key, sequence)]
            reading.excuse_since(mark)
        if self.works and not self.blocks:
            reading.ignore("blockParts", element)
        self.successions = [s for link in element.iter("{*}circulation") if (s := self._succession(link, periods))]
        # A block that a circulation names runs on its days only, also where those cannot be read.
        self.listed = {link.get("blockRef") for link in element.iter("{*}circulation")}

    def _work(self, element: xml.Element) -> Work:
        origin, mark = self._reading.at(element), self._reading.mark()
        get = self._reading.attributes(element, _WORK).get
        begin_s, end_s = [nan if time_s is None else time_s for time_s in (get("begin"), get("end"))]
        first_day, last_day = get("beginDay") or 0, get("endDay") or 0
        if (end_s := end_s + (last_day - first_day) * DAY_S) < begin_s:
            end_s = begin_s + (end_s - begin_s) % DAY_S
        ref, mission, task = get("trainPartRef"), (get("mission") or "").strip() or "other", None
        if not ref and mission == "timetable":
            self._reading.required(element, "trainPartRef")
        elif not ref:
            fixed_s = min(end_s - begin_s, LONGEST_S) if end_s > begin_s and mission != "standBy" else 0
            name = (get("name") or "").strip() if mission.startswith("other:") else ""
            task = Task(name or mission, round(fixed_s, 6), origin=origin)
            if fixed_s:
                self._reading.notes.add(Finding.TASKS, task.kind, origin)
        self._reading.excuse_since(mark)
        ocps = get("startOcpRef"), get("endOcpRef")
        return Work(origin, ref, task, begin_s, end_s, first_day, get("operatingPeriodRef"), ocps)

    def _steps(self, block: str, sequence: xml.Element) -> list[Step]:
        reading, is_new_leg = self._reading, False
        get = reading.attributes(sequence, _STEP).get
        if len(sequence) > 1 and (ours := sequence.find(EXTRA)) is not None:
            if reading.get(ours, "inferred", parse_flag):
                self.inferred.add(block)
            is_new_leg = bool(reading.get(ours, "newLeg", parse_flag))
        steps = []
        for ref in xml.children(sequence, "blockPartRef"):
            origin = self._reading.at(ref)
            if (work := self.works.get(ref.get("ref") or " ")) is None:
                self._reading.unknown("blockPart", ref.get("ref"), origin)
                work = Work(origin)
            # The rostering's usual times are those of a turn, which has them once however many tasks lie in it.
            before_s, after_s = (None, None) if work.task else self._usual_s
            before_s = before_s if (own_s := get("preProcessingTime")) is None else own_s
            after_s = after_s if (own_s := get("postProcessingTime")) is None else own_s
            steps.append(Step(work, get("dayOffset") or work.day, before_s, after_s, is_new_leg, origin))
        return steps

    def _succession(self, link: xml.Element, periods: OperatingPeriods) -> Succession | None:
        reading, mark, origin = self._reading, self._reading.mark(), self._reading.at(link)
        block, next_block = link.get("blockRef") or "", link.get("nextBlockRef")
        period = periods.narrowed(link, link.get("operatingPeriodRef"))
        if link.get("repeatCount") not in (None, "0", "1"):
            reading.ignore("circulation@repeatCount", link)
        if reading.excuse_since(mark):
            return None
        for name in (block, next_block):
            if name is not None and name not in self.blocks:
                reading.unknown("block", name, origin)
                next_block = None
        if block not in self.blocks:
            return None
        return Succession(block, next_block, period, link.get("nextOperatingPeriodRef"), origin)

    def parts(self) -> set[str]:
        return {step.work.part for steps in self.blocks.values() for step in steps if step.work.part}
