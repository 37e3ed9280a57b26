"""Placed standbys, for the terminal."""

from railslack.cli.terminal import Terminal, percent, seconds
from railslack.engine.optimise.standby import Placing
from railslack.io.settings.delays import dispatch_text


def print_placing(terminal: Terminal, result: Placing) -> None:
    s = result.summary()
    terminal.verdict(s.verdict)
    rows = [
        (
            number,
            own.station,
            "-".join(own.time_of_day or ["all day"]),
            f"{own.gain_s:.2f} ± {own.gain_uncertainty_s:.2f} s" if own.gains else "nothing",
            f"{own.saved_per_day_s / 60:,.1f} min" if own.gains else "",
            f"{own.times_called:.1f}",
        )
        for number, own in enumerate(s.placed, 1)
    ]
    terminal.table("", [">", "Station", "Hours", ">Further gain", ">Saved a day", ">Calls a day"], rows)
    terminal.say()
    terminal.say(
        f"Without them, mean delay is {seconds(s.before.mean_delay_s, 1)} and {percent(s.before.punctuality)} are "
        "punctual. Each gain is in mean delay, beyond those above it; what is saved is summed over all arrivals."
    )
    tried = "Every choice was tried" if s.tried_every_choice else f"The best of {s.choices_tried:,} choices was taken"
    terminal.say(f"{tried}, and the figures come from {s.samples:,} days that the search never saw.")
    terminal.diagnostics(s.diagnostics)
    if s.outcome != "none":
        terminal.say()
        terminal.say(f"Add this to the delay file; forecast --samples {s.samples} --seed {s.seed} repeats the figures.")
        # Unwrapped, since a line break inside a station's name would spoil the rule.
        terminal.raw("".join(map(dispatch_text, s.dispatch)))
