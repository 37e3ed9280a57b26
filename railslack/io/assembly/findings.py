"""What putting a plan together turns up."""

from enum import Enum
from functools import partial

from railslack.engine.diagnostics import error, info, warning


class Finding(Enum):
    """How to make the diagnostic, its cause with a place for the examples, and its fix."""

    FAULTY = (
        partial(warning, "train-left-out"),
        "Faulty trains are left out, with any delay they would pass on: {examples}.",
        "Correct their stops, times or day offsets.",
    )
    UNUSABLE = (
        partial(warning, "train-left-out"),
        "Incomplete trains are left out: {examples}.",
        "Check that the file has all their stops and times.",
    )
    UNIT_JUMPS = (
        partial(warning, "station-jump"),
        "A unit starts a train where it did not end the one before: {examples}. An empty run that takes no time is "
        "assumed.",
        "Knock-on delay may be too low there. Add the empty runs, or correct the blocks.",
    )
    CREW_JUMPS = (
        partial(warning, "station-jump"),
        "A crew starts a leg where it did not end the one before: {examples}. The way is taken to need no time.",
        "Add the walk or ride, or correct the duty.",
    )
    UNIT_OVERLAPS = (
        partial(warning, "duty-split"),
        "A unit's train leaves before its previous one ends: {examples}. The block is split; no delay passes between "
        "parts.",
        "Correct the times, or which trains belong to the block.",
    )
    CREW_OVERLAPS = (
        partial(warning, "duty-split"),
        "A crew's leg starts before its previous one ends: {examples}. The duty is split; no delay passes between "
        "parts.",
        "Correct the times, or which legs belong to the duty.",
    )
    OVERRULED = (
        partial(warning, "duty-split"),
        "A block is split where the file links one of its trains to another: {examples}.",
        "Make the blocks and the links agree.",
    )
    DAYS_WITHOUT_BLOCKS = (
        partial(warning, "blocks-incomplete"),
        "No train has a block on {examples} of the timetable, so no train waits for a unit then.",
        "Export the blocks of all days.",
    )
    RUNS_THROUGH = (
        partial(info, "through-portions"),
        "With no time between two trains, the unit runs through and needs no turn: {examples}.",
        "Plan time between them if the unit turns there.",
    )
    CARRIED = (
        partial(info, "duty-carried-on"),
        "A driver is taken to stay with the unit until another is named or the duty ends: {examples}.",
        "Name the driver wherever one takes over.",
    )
    IDLE_DUTY = (
        partial(warning, "reference-ignored"),
        "No running train belongs to these duties, so no link comes of them: {examples}.",
        "Say where each takes over a train.",
    )
    BAD_PIECE = (
        partial(warning, "reference-ignored"),
        "Pieces that end before they start, or whose trains are not in their block, are left out: {examples}.",
        "Correct their trains or their block.",
    )
    TRAIN_AFTER_MIDNIGHT = (
        partial(info, "past-midnight"),
        "Trains that follow one of the late evening are taken to start after midnight: {examples}.",
        "Write 24:10 for 00:10 to be sure.",
    )
    SIGN_AFTER_MIDNIGHT = (
        partial(info, "past-midnight"),
        "Sign-on and sign-off times are taken to lie in the night of their shift's trains: {examples}.",
        "Write 24:30 for 00:30 to be sure.",
    )
    SIGN_ON_THE_EVE = (
        partial(warning, "past-midnight"),
        "Shifts that sign on the evening before the operating day are taken to sign on at 00:00: {examples}.",
        "Count their trains' times on past 24:00, or their first train may look later than it is.",
    )
    DAY_BEFORE = (
        partial(info, "past-midnight"),
        "Trains that start on the eve of their operating day, or follow one of that evening, are analysed with the day "
        "before: {examples}.",
        "Choose that day with --date to see them.",
    )
    DAY_ENDS = (
        partial(info, "link-across-days"),
        "No delay passes into the next operating day, after a pause of over an hour: {examples}.",
        "Put both trains on one operating day, with times past 24:00, to link them.",
    )
    LINK_CUT = (
        partial(warning, "link-across-days"),
        "The day has to end somewhere, so these links into the next one are left out: {examples}.",
        "Put both trains on one operating day, with times past 24:00, to link them.",
    )
    CLOCKS_APPLIED = (
        partial(info, "clocks-change"),
        "Times are moved by the hour that the clocks change, so that running times are true: {examples}.",
        "Compare them with the station clock before you pass them on.",
    )
    CLOCKS_NOT_APPLIED = (
        partial(warning, "clocks-change"),
        "The clocks change while these trains run. They keep the running times of their other nights: {examples}.",
        "Give them times of their own for that night, or choose another date.",
    )
    ONE_TIME = (
        partial(info, "one-time-only"),
        "One time stands for both arrival and departure: {examples}.",
        "Give both times to add a dwell.",
    )
    DWELL_PLACED = (
        partial(info, "one-time-only"),
        "Where a stop has one time, the other is taken to lie its least dwell away: {examples}.",
        "Give both times to add a dwell.",
    )
    NO_TIME = (
        partial(warning, "untimed-passing-points"),
        "Stops without a time make no event: {examples}.",
        "Export their times to include them.",
    )
    SHORTENED = (
        partial(warning, "train-shortened"),
        "Trains are cut short where their first or last stops have no time: {examples}.",
        "Export their times to include them.",
    )
    LINK_WITHOUT_TIME = (
        partial(warning, "reference-ignored"),
        "Links at stops without a time are left out: {examples}.",
        "Export their times to include them.",
    )
    COUPLED = (
        partial(info, "through-portions"),
        "Trains that run coupled wait for each other where they join: {examples}.",
        "Give a least turn there if coupling takes longer than a turn.",
    )
    IGNORED = (
        partial(warning, "element-ignored"),
        "Not read, although it could change the result: {examples}.",
        "If it matters, convert the plan and add it there.",
    )
    NIGHT = (
        partial(info, "link-across-days"),
        "Night duties that go on the next morning are two duties each, with no link between them: {examples}.",
        "The morning's part stands for that of the night before.",
    )
    MEANS_SET = (
        partial(info, "set-not-train"),
        "These are numbers of sets and not of trains, so a leg covers what the set does between its times: {examples}.",
        "Map the column as vehicle to be sure.",
    )
    MARKED = (
        partial(info, "name-respelled"),
        "What follows the number is not read in {examples}.",
        "Check what it stands for.",
    )
    OTHER_WORK = (
        partial(warning, "read-as-task"),
        "Neither a train nor a set, and so read as work that cannot be cut short: {examples}.",
        "Correct any that is meant as a train.",
    )
    UNLISTED_PLACE = (
        partial(info, "times-matched"),
        "The timetable does not list these places, so legs start or end at the stop that fits their time: {examples}.",
        "Time in sidings and depots is not modelled.",
    )
    BETWEEN_STOPS = (
        partial(warning, "times-matched"),
        "These times lie between two stops and are moved to the nearer one: {examples}.",
        "Name the station, correct the time, or raise --tolerance.",
    )
    NO_TRAIN_IN_SPAN = (
        partial(warning, "leg-left-out"),
        "These legs cover no train, and are left out: {examples}.",
        "That is right for shunting and tests. Otherwise correct the number or the times.",
    )
    OTHER_TIMETABLE = (
        partial(error, "leg-not-matched"),
        "The roster does not fit the timetable: {examples} cover no train.",
        "Give the timetable and the circulations of the same day.",
    )
    BREAK_ASSUMED = (
        partial(warning, "task-duration-assumed"),
        "The roster does not say how far a break may be cut. Half of it is protected, and at most 15 min: {examples}.",
        "Set protected_break_s in the mapping that `railslack inspect --draft` writes.",
    )
    TASK_ASSUMED = (
        partial(warning, "task-duration-assumed"),
        "Tasks without a duration count as fixed from start to end; standby counts as free: {examples}.",
        "Put the part that cannot be cut short in duration_min.",
    )
