"""How stable a railway plan is, before it runs.

Names are imported on first use, so that `import railslack` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from railslack.engine import display

__version__ = "0.2.0"

_EXPORTS = {
    "batches.batch": ("batch",),
    "engine.capacity.line": ("LineModel",),
    "engine.capacity.plan_visits": ("station_in",),
    "engine.capacity.station": ("StationModel",),
    "engine.capacity.visits": ("StationLayout",),
    "engine.delays.model": ("DelayModel", "DelayRule"),
    "engine.diagnostics": ("Diagnostic", "InputError"),
    "engine.limits": ("limits",),
    "engine.maxplus.ratio": ("max_cycle_ratio",),
    "engine.plan.unroll": ("unroll",),
    "engine.plan.calendar": ("Calendar",),
    "engine.plan.plan": ("Plan",),
    "engine.plan.railway": ("TrackSettings",),
    "engine.tracks.applying": ("with_tracks",),
    "engine.plan.rules": ("WorkingRules",),
    "engine.plan.records": ("Circulation", "Connection", "Headway", "Leg", "Shift", "Stop", "Task", "Train"),
    "engine.analyses.backtest": ("backtest",),
    "engine.analyses.check": ("check",),
    "engine.analyses.compare": ("compare",),
    "engine.analyses.fit": ("fit",),
    "engine.analyses.forecast": ("forecast",),
    "engine.analyses.line_capacity": ("line_capacity",),
    "engine.analyses.replacement": ("replacement",),
    "engine.analyses.section_capacity": ("section_capacity",),
    "engine.analyses.stability": ("stability",),
    "engine.analyses.station_capacity": ("station_capacity",),
    "engine.analyses.tracks": ("tracks",),
    "engine.optimise.improve": ("improve",),
    "engine.optimise.retime": ("retime",),
    "engine.optimise.standby": ("standby",),
    "engine.whatif.study": ("Study",),
    "io.settings.capacity": ("read_layout", "read_line", "read_station"),
    "io.convert": ("write_plan",),
    "io.settings.delays": ("read_delays", "write_delays"),
    "io.demo": ("demo_folder",),
    "io.inspection": ("inspect",),
    "io.plans": ("read_plan",),
    "io.records.read": ("read_records",),
    "io.settings.measures": ("read_measures",),
    "io.settings.rules": ("read_rules",),
    "io.variants": ("write_variants",),
    "io.settings.tracks": ("read_tracks",),
    "reports.write": ("write_report", "write_table"),
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_MODULE_OF)

if TYPE_CHECKING:
    from railslack import results as results
    from railslack.batches.batch import batch as batch
    from railslack.engine.analyses.backtest import backtest as backtest
    from railslack.engine.analyses.check import check as check
    from railslack.engine.analyses.compare import compare as compare
    from railslack.engine.analyses.fit import fit as fit
    from railslack.engine.analyses.forecast import forecast as forecast
    from railslack.engine.analyses.line_capacity import line_capacity as line_capacity
    from railslack.engine.analyses.replacement import replacement as replacement
    from railslack.engine.analyses.section_capacity import section_capacity as section_capacity
    from railslack.engine.analyses.stability import stability as stability
    from railslack.engine.analyses.station_capacity import station_capacity as station_capacity
    from railslack.engine.analyses.tracks import tracks as tracks
    from railslack.engine.capacity.line import LineModel as LineModel
    from railslack.engine.capacity.plan_visits import station_in as station_in
    from railslack.engine.capacity.station import StationModel as StationModel
    from railslack.engine.capacity.visits import StationLayout as StationLayout
    from railslack.engine.delays.model import DelayModel as DelayModel
    from railslack.engine.delays.model import DelayRule as DelayRule
    from railslack.engine.diagnostics import Diagnostic as Diagnostic
    from railslack.engine.diagnostics import InputError as InputError
    from railslack.engine.limits import limits as limits
    from railslack.engine.maxplus.ratio import max_cycle_ratio as max_cycle_ratio
    from railslack.engine.optimise.improve import improve as improve
    from railslack.engine.optimise.retime import retime as retime
    from railslack.engine.optimise.standby import standby as standby
    from railslack.engine.plan.calendar import Calendar as Calendar
    from railslack.engine.plan.plan import Plan as Plan
    from railslack.engine.plan.railway import TrackSettings as TrackSettings
    from railslack.engine.plan.records import Circulation as Circulation
    from railslack.engine.plan.records import Connection as Connection
    from railslack.engine.plan.records import Headway as Headway
    from railslack.engine.plan.records import Leg as Leg
    from railslack.engine.plan.records import Shift as Shift
    from railslack.engine.plan.records import Stop as Stop
    from railslack.engine.plan.records import Task as Task
    from railslack.engine.plan.records import Train as Train
    from railslack.engine.plan.rules import WorkingRules as WorkingRules
    from railslack.engine.plan.unroll import unroll as unroll
    from railslack.engine.tracks.applying import with_tracks as with_tracks
    from railslack.engine.whatif.study import Study as Study
    from railslack.io.convert import write_plan as write_plan
    from railslack.io.demo import demo_folder as demo_folder
    from railslack.io.inspection import inspect as inspect
    from railslack.io.plans import read_plan as read_plan
    from railslack.io.records.read import read_records as read_records
    from railslack.io.settings.capacity import read_layout as read_layout
    from railslack.io.settings.capacity import read_line as read_line
    from railslack.io.settings.capacity import read_station as read_station
    from railslack.io.settings.delays import read_delays as read_delays
    from railslack.io.settings.delays import write_delays as write_delays
    from railslack.io.settings.measures import read_measures as read_measures
    from railslack.io.settings.rules import read_rules as read_rules
    from railslack.io.settings.tracks import read_tracks as read_tracks
    from railslack.io.variants import write_variants as write_variants
    from railslack.reports.write import write_report as write_report
    from railslack.reports.write import write_table as write_table


def __getattr__(name: str) -> Any:
    if name == "results":
        return import_module("railslack.results")
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'railslack' has no attribute '{name}'")
    globals()[name] = value = getattr(import_module(f"railslack.{_MODULE_OF[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "results", "__version__"]


display.as_html = lambda result: import_module("railslack.reports.write").for_notebook(result)
