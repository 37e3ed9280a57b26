"""Each result's verdict in German. The English ones belong to the results themselves."""

from typing import TYPE_CHECKING

from railslack.reports.words import Words

if TYPE_CHECKING:
    from railslack.engine.analyses.backtest import BacktestSummary
    from railslack.engine.analyses.compare import Comparison
    from railslack.engine.analyses.fit import FitSummary
    from railslack.engine.analyses.replacement import Replacement
    from railslack.engine.analyses.stability import StabilitySummary
    from railslack.engine.optimise.improve import ImprovementSummary


def _seconds(w: Words, value_s: float, uncertainty_s: float | None) -> str:
    return (
        w.seconds(value_s, 1) if uncertainty_s is None else f"{w.number(value_s, 1)} {w.plus_minus(uncertainty_s, 's')}"
    )


def comparison(w: Words, result: "Comparison") -> str:
    best, second, *_ = (variant.name for variant in sorted(result.variants, key=lambda variant: variant.rank))
    lead = result._lead
    gap = _seconds(w, lead.mean_delay_s, lead.mean_delay_uncertainty_s)
    if lead.too_small_to_call:
        return f"Kein klarer Sieger: {best} und {second} liegen in der mittleren Verspätung nur {gap} auseinander."
    points, doubt = w.number(abs(lead.punctuality) * 100, 2), max(lead.punctuality_uncertainty or 0, 5e-5)
    less = f"{gap} weniger mittlere Verspätung je Ankunft als {second}"
    if lead.punctuality > doubt:
        return f"{best} hat {less}, aber {points} Prozentpunkte weniger Pünktlichkeit."
    gain = f" und {points} Prozentpunkte mehr Pünktlichkeit" if -lead.punctuality > doubt else ""
    return f"{best} läuft am besten: {less}{gain}."


def improvement(w: Words, s: "ImprovementSummary") -> str:
    if not s.swaps:
        return "Kein Tausch senkt die Verspätung." if s.finished else "Die Zeit lief ab, bevor sich ein Tausch fand."
    if s.gain_s <= s.gain_uncertainty_s:
        return "Neue Stichprobentage bestätigen den Gewinn nicht: Behalten Sie den alten Dienstplan."
    if s.gain_s < 0.05:
        return "Die mittlere Verspätung sinkt um weniger als 0,1 s: zu wenig, um ins Gewicht zu fallen."
    swaps = "einem Tausch" if len(s.swaps) == 1 else f"{w.number(len(s.swaps))} Schichttauschen"
    return (
        f"Mit {swaps} sinkt die mittlere Verspätung um {_seconds(w, s.gain_s, s.gain_uncertainty_s)} auf "
        f"{w.seconds(s.after.mean_delay_s, 1)}; die Pünktlichkeit geht von {w.percent(s.before.punctuality)} auf "
        f"{w.percent(s.after.punctuality)}."
    )


def stability(w: Words, s: "StabilitySummary") -> str:
    if s.deadlock:
        return "Verklemmung: Einige Züge warten innerhalb eines Takts aufeinander, sodass keiner je fahren kann."
    if s.state is None or s.reserve_s is None:
        return "Keine Zykluszeit: Die Abhängigkeiten bilden keinen Zyklus."
    needs = f"Der kritische Zyklus braucht {w.minutes(s.cycle_time_s)} von {w.minutes(s.period_s, 0)} Taktzeit"
    reserve = w.minutes(abs(s.reserve_s)) if abs(s.reserve_s) >= 60 else w.seconds(abs(s.reserve_s), 1)
    return {
        "stable": f"Stabil: {needs}; es bleiben {reserve} Stabilitätsreserve.",
        "critical": f"Kritisch: {needs}; eine Verspätung auf ihm baut sich nie ab.",
        "unstable": f"Instabil: {needs}; die Verspätung wächst in jedem Takt um {reserve}.",
    }[s.state]


def replacement(w: Words, result: "Replacement") -> str:
    if len(result.variants) == 1:
        return "Es steht keine Variante zur Wahl."
    best = next((variant for variant in result.variants if variant.name == result.recommended), None)
    if best is None:
        return "Keine Variante ist stabil: Keine würde Verspätungen abbauen."
    reserve = "hat keinen Zyklus" if best.reserve_s is None else f"behält {w.minutes(best.reserve_s)} Reserve"
    return (
        f"Empfohlen ist {best.name}, unter den stabilen Varianten die beste für die Reisenden. Sie {reserve}, "
        f"bei einem Service-Intention-Index von {w.number(best.service_intention_index, 2)}."
    )


def fit(w: Words, s: "FitSummary") -> str:
    return (
        f"Das Modell ergibt {w.percent(s.fitted.punctuality)} Pünktlichkeit und {w.seconds(s.fitted.mean_delay_s)} "
        f"mittlere Verspätung; die Ist-Daten zeigen {w.percent(s.observed.punctuality)} und "
        f"{w.seconds(s.observed.mean_delay_s)}."
    )


def backtest(w: Words, s: "BacktestSummary") -> str:
    lead_s, standing = s.score_s["histogram"] - s.score_s["model"], "gegenüber"
    if s.lead_uncertainty_s is not None:
        standing = "gleichauf mit" if abs(lead_s) <= s.lead_uncertainty_s else "vor" if lead_s > 0 else "hinter"
    return (
        f"Das Modell erreicht {w.seconds(s.score_s['model'], 1)}, {standing} dem Histogramm jeder Ankunft mit "
        f"{w.seconds(s.score_s['histogram'], 1)}. Es sagte {w.percent(s.forecast.punctuality)} Pünktlichkeit voraus; "
        f"erreicht wurden {w.percent(s.after.punctuality)}."
    )
