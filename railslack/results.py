"""The types that the library returns, and their parts. Each is imported on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

_EXPORTS = {
    "batches.batch": ("Batch", "BatchOutcome"),
    "batches.cases": ("CaseResult",),
    "engine.analyses.backtesting.result": (
        "Backtest",
        "BacktestOutcome",
        "BacktestSummary",
        "Lead",
        "Reordering",
        "Unseen",
        "WholeDays",
    ),
    "engine.analyses.bad_days": ("BadDays", "BadDaysVariant"),
    "engine.analyses.check": ("Check",),
    "engine.analyses.compare": ("Comparison", "ComparisonOutcome", "ComparisonSummary", "CrewLink", "Variant"),
    "engine.analyses.cycles": ("Component", "State", "Step"),
    "engine.analyses.difference": ("Difference",),
    "engine.analyses.fit": ("Figures", "Fit", "FitSummary", "OrderChanges"),
    "engine.analyses.forecast": ("Forecast", "ForecastSummary"),
    "engine.analyses.intention": ("Loss",),
    "engine.analyses.interventions": ("Intervention",),
    "engine.analyses.line_capacity": ("LineCapacity",),
    "engine.analyses.mending": ("Conflict", "Mending", "OrderChange", "Wait"),
    "engine.analyses.passengers": ("PairLoss",),
    "engine.analyses.phrases": ("Load",),
    "engine.analyses.recommendation": ("ReplacementOutcome", "ReplacementVariant", "Uncovered"),
    "engine.analyses.replacement": ("Replacement", "ReplacementSummary"),
    "engine.analyses.same_work": ("WorkDifference", "WorkKind"),
    "engine.analyses.section_capacity": ("Section", "SectionCapacity"),
    "engine.analyses.spread": ("Spread", "SpreadOutcome", "SpreadPeriod"),
    "engine.analyses.stability": ("Stability", "StabilitySummary"),
    "engine.analyses.station_capacity": ("Exponential", "Rated", "StationCapacity"),
    "engine.analyses.tracks": ("TrackMap", "TrackPassage", "TrackSection", "UnclearRoute"),
    "engine.analyses.whole_days": ("DailyPunctuality",),
    "engine.capacity.buffers": ("Buffer",),
    "engine.capacity.line": ("LineModel", "ModelTrain"),
    "engine.capacity.station": ("StationModel", "Throat"),
    "engine.capacity.visits": ("StationLayout", "ThroatLayout"),
    "engine.delays.dispatch": ("Reorder", "Standby"),
    "engine.delays.model": ("DayFactor", "Defaults", "DelayModel", "DelayRule", "Fitted"),
    "engine.diagnostics": ("Diagnostic", "Origin", "Severity"),
    "engine.graph.coverage": ("Coverage",),
    "engine.learning.records": ("Records",),
    "engine.learning.turns": ("TurnFigures",),
    "engine.maxplus.ratio": ("Cycle", "CycleRatios", "DeadlockError"),
    "engine.optimise.changes": ("MovedWork", "ShiftChange", "Swap"),
    "engine.optimise.improve": ("Improvement", "ImprovementOutcome", "ImprovementSummary"),
    "engine.optimise.retime": ("Retiming", "RetimingOutcome", "RetimingSummary"),
    "engine.optimise.retiming.effects": ("JourneyFigures",),
    "engine.optimise.standby": ("DayFigures", "PlacedStandby", "Placing", "PlacingOutcome", "PlacingSummary"),
    "engine.plan.plan": ("Plan",),
    "engine.plan.railway": ("OneTrack", "Route", "TrackSettings"),
    "engine.plan.rules": ("BreakDue", "WorkingRules"),
    "engine.plan.working_time": ("Breach", "WorkingTime"),
    "engine.text": ("Text",),
    "engine.whatif.study": ("StudySummary", "Trial", "TrialSummary"),
    "engine.works.measures": (
        "Bus",
        "Cancel",
        "Closure",
        "DropConnection",
        "Measures",
        "Retime",
        "ShortTurn",
        "SingleTrack",
        "SkipStop",
        "SlowZone",
    ),
    "io.inspection": ("FileReading", "Inspection", "SheetReading"),
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}

# Written out, since type checkers read it without running it.
# fmt: off
__all__ = [
    "Backtest", "BacktestOutcome", "BacktestSummary", "BadDays", "BadDaysVariant", "Batch", "BatchOutcome", "Breach",
    "BreakDue", "Buffer", "Bus", "Cancel", "CaseResult", "Check", "Closure", "Comparison", "ComparisonOutcome",
    "ComparisonSummary", "Component", "Conflict", "Coverage", "CrewLink", "Cycle", "CycleRatios", "DailyPunctuality",
    "DayFactor", "DayFigures", "DeadlockError", "Defaults", "DelayModel", "DelayRule", "Diagnostic", "Difference",
    "DropConnection", "Exponential", "Figures", "FileReading", "Fit", "FitSummary", "Fitted", "Forecast",
    "ForecastSummary", "Improvement", "ImprovementOutcome", "ImprovementSummary", "Inspection", "Intervention",
    "JourneyFigures", "Lead", "LineCapacity", "LineModel", "Load", "Loss", "Measures", "Mending", "ModelTrain",
    "MovedWork", "OneTrack", "OrderChange", "OrderChanges", "Origin", "PairLoss", "PlacedStandby", "Placing",
    "PlacingOutcome", "PlacingSummary", "Plan", "Rated", "Records", "Reorder", "Reordering", "Replacement",
    "ReplacementOutcome", "ReplacementSummary", "ReplacementVariant", "Retime", "Retiming", "RetimingOutcome",
    "RetimingSummary", "Route", "Section", "SectionCapacity", "Severity", "SheetReading", "ShiftChange", "ShortTurn",
    "SingleTrack", "SkipStop", "SlowZone", "Spread", "SpreadOutcome", "SpreadPeriod", "Stability", "StabilitySummary",
    "Standby", "State", "StationCapacity", "StationLayout", "StationModel", "Step", "StudySummary", "Swap", "Text",
    "Throat", "ThroatLayout", "TrackMap", "TrackPassage", "TrackSection", "TrackSettings", "Trial", "TrialSummary",
    "TurnFigures", "UnclearRoute", "Uncovered", "Unseen", "Variant", "Wait", "WholeDays", "WorkDifference", "WorkKind",
    "WorkingRules", "WorkingTime",
]
# fmt: on

if TYPE_CHECKING:
    from railslack.batches.batch import Batch, BatchOutcome
    from railslack.batches.cases import CaseResult
    from railslack.engine.analyses.backtesting.result import (
        Backtest,
        BacktestOutcome,
        BacktestSummary,
        Lead,
        Reordering,
        Unseen,
        WholeDays,
    )
    from railslack.engine.analyses.bad_days import BadDays, BadDaysVariant
    from railslack.engine.analyses.check import Check
    from railslack.engine.analyses.compare import Comparison, ComparisonOutcome, ComparisonSummary, CrewLink, Variant
    from railslack.engine.analyses.cycles import Component, State, Step
    from railslack.engine.analyses.difference import Difference
    from railslack.engine.analyses.fit import Figures, Fit, FitSummary, OrderChanges
    from railslack.engine.analyses.forecast import Forecast, ForecastSummary
    from railslack.engine.analyses.intention import Loss
    from railslack.engine.analyses.interventions import Intervention
    from railslack.engine.analyses.line_capacity import LineCapacity
    from railslack.engine.analyses.mending import Conflict, Mending, OrderChange, Wait
    from railslack.engine.analyses.passengers import PairLoss
    from railslack.engine.analyses.phrases import Load
    from railslack.engine.analyses.recommendation import ReplacementOutcome, ReplacementVariant, Uncovered
    from railslack.engine.analyses.replacement import Replacement, ReplacementSummary
    from railslack.engine.analyses.same_work import WorkDifference, WorkKind
    from railslack.engine.analyses.section_capacity import Section, SectionCapacity
    from railslack.engine.analyses.spread import Spread, SpreadOutcome, SpreadPeriod
    from railslack.engine.analyses.stability import Stability, StabilitySummary
    from railslack.engine.analyses.station_capacity import Exponential, Rated, StationCapacity
    from railslack.engine.analyses.tracks import TrackMap, TrackPassage, TrackSection, UnclearRoute
    from railslack.engine.analyses.whole_days import DailyPunctuality
    from railslack.engine.capacity.buffers import Buffer
    from railslack.engine.capacity.line import LineModel, ModelTrain
    from railslack.engine.capacity.station import StationModel, Throat
    from railslack.engine.capacity.visits import StationLayout, ThroatLayout
    from railslack.engine.delays.dispatch import Reorder, Standby
    from railslack.engine.delays.model import DayFactor, Defaults, DelayModel, DelayRule, Fitted
    from railslack.engine.diagnostics import Diagnostic, Origin, Severity
    from railslack.engine.graph.coverage import Coverage
    from railslack.engine.learning.records import Records
    from railslack.engine.learning.turns import TurnFigures
    from railslack.engine.maxplus.ratio import Cycle, CycleRatios, DeadlockError
    from railslack.engine.optimise.changes import MovedWork, ShiftChange, Swap
    from railslack.engine.optimise.improve import Improvement, ImprovementOutcome, ImprovementSummary
    from railslack.engine.optimise.retime import Retiming, RetimingOutcome, RetimingSummary
    from railslack.engine.optimise.retiming.effects import JourneyFigures
    from railslack.engine.optimise.standby import DayFigures, PlacedStandby, Placing, PlacingOutcome, PlacingSummary
    from railslack.engine.plan.plan import Plan
    from railslack.engine.plan.railway import OneTrack, Route, TrackSettings
    from railslack.engine.plan.rules import BreakDue, WorkingRules
    from railslack.engine.plan.working_time import Breach, WorkingTime
    from railslack.engine.text import Text
    from railslack.engine.whatif.study import StudySummary, Trial, TrialSummary
    from railslack.engine.works.measures import (
        Bus,
        Cancel,
        Closure,
        DropConnection,
        Measures,
        Retime,
        ShortTurn,
        SingleTrack,
        SkipStop,
        SlowZone,
    )
    from railslack.io.inspection import FileReading, Inspection, SheetReading
else:  # hidden from type checkers, which would take any misspelt name for an attribute

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'railslack.results' has no attribute '{name}'")
        globals()[name] = value = getattr(import_module(f"railslack.{_MODULE_OF[name]}"), name)
        return value


def __dir__() -> list[str]:
    return list(__all__)
