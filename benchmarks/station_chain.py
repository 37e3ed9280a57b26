"""Solves a station's chain beside stormpy, each in a process of its own.

python -m benchmarks.station_chain STATION.toml, after pip install stormpy. The station needs two throats.
"""

import sys
import tempfile
import time
from pathlib import Path

import railslack as rs
from benchmarks.measure import print_machine, process
from railslack.engine.capacity.balance import solve
from railslack.engine.capacity.chain import AT_ONCE, Chain


def prism_model(station: rs.StationModel) -> str:
    """The paper's chain as printed, which remembers a kind of train even for an empty queue."""
    k, m, lines = station.tracks, station.waiting_places, []
    for s in (0, 1):
        ranges = {"q": m, "n": 1, "e": 1, "d": 1, "h": 2, "t": k, "w": k}
        lines += [f"{name}{s} : [0..{most}] init 0;" for name, most in ranges.items()]
    for s, (throat, rate) in enumerate(zip(station.throat, station.arrival_rates(station.trains), strict=True)):
        o, mu, turn = 1 - s, throat.service_rate, station.turn_share(s)
        free = f"h0=0 & h1=0 & e{s}=0 & d{s}=0"

        def by_kind(rate: float, change: str, s: int = s, share: float = throat.through_share) -> str:
            return f"{rate * (1 - share)}:{change}&(n{s}'=0) + {rate * share}:{change}&(n{s}'=1)"

        moves = {
            f"q{s}>0 & q{s}<{m}": f"{rate}:(q{s}'=q{s}+1)",
            f"q{s}=0": by_kind(rate, f"(q{s}'=1)"),
            f"q{s}>0 & n{s}=0 & {free} & taken+d0+d1<{k}": by_kind(AT_ONCE, f"(q{s}'=q{s}-1)&(e{s}'=1)"),
            f"q{s}>0 & n{s}=1 & {free} & e{o}=0 & d{o}=0": by_kind(AT_ONCE, f"(q{s}'=q{s}-1)&(h{s}'=1)"),
            f"h{s}=1": f"{mu}:(h{s}'=2)",
            f"h{s}=2": f"{station.throat[o].service_rate}:(h{s}'=0)",
            f"e{s}=1": f"{mu * turn}:(e{s}'=0)&(t{s}'=t{s}+1) + {mu * (1 - turn)}:(e{s}'=0)&(t{o}'=t{o}+1)",
            f"t{s}>0 & {free}": f"{station.dwell_rate}*t{s}:(d{s}'=1)&(t{s}'=t{s}-1)",
            f"t{s}>0 & !({free})": f"{station.dwell_rate}*t{s}:(w{s}'=w{s}+1)&(t{s}'=t{s}-1)",
            f"w{s}>0 & {free}": f"{AT_ONCE}:(d{s}'=1)&(w{s}'=w{s}-1)",
            f"d{s}=1": f"{mu}:(d{s}'=0)",
        }
        lines += [f"[] {guard} -> {change};" for guard, change in moves.items()]
    head = ["ctmc", "formula taken = t0+t1+w0+w1+e0+e1;", "module station"]
    return "\n".join([*head, *lines, "endmodule", 'rewards "queue" true : q0; endrewards'])


def with_stormpy(station: rs.StationModel) -> str:
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "station.sm").write_text(prism_model(station))
        program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    start = time.perf_counter()
    asked = stormpy.parse_properties('R{"queue"}=? [LRA]', program)
    model = stormpy.build_model(program, asked)
    built = time.perf_counter()
    # A plain environment asks for no proven bounds, and its solver is the quickest that stormpy offers for this.
    result = stormpy.model_checking(model, asked[0], environment=stormpy.Environment())
    queue = result.get_value(model.initial_states[0])
    return _line(model.nr_states, model.nr_transitions, queue, start, built)


def with_railslack(station: rs.StationModel) -> str:
    solve(Chain(station.model_copy(update={"tracks": 1})), 1)  # loads the kernel
    start = time.perf_counter()
    chain = Chain(station)
    built = time.perf_counter()
    queue = solve(chain, station.trains).chances.sum(axis=(0, 2)) @ chain.queues[0].length
    return _line(chain.states, chain.transitions, queue, start, built)


def _line(states: int, transitions: int, queue: float, start: float, built: float) -> str:
    times = f"built in {built - start:.2f} s, solved in {time.perf_counter() - built:.2f} s"
    return f"{states:,} states, {transitions:,} transitions, first queue {queue:.5f}; {times}"


if __name__ == "__main__":
    if len(sys.argv) > 2:
        run = with_stormpy if sys.argv[2] == "stormpy" else with_railslack
        print(f"{sys.argv[2]}: {run(rs.read_station(sys.argv[1]))}", file=sys.stderr)
    else:
        print_machine()
        ours, theirs = (process(["-m", __spec__.name, sys.argv[1], who]) for who in ("railslack", "stormpy"))
        print(f"Whole process: {theirs[0] / ours[0]:.0f} times as fast; {ours[1]:.2f} GiB against {theirs[1]:.2f}")
