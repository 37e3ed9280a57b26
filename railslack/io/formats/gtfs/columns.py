"""The names that the reader and the writer share. Those with the prefix hold what GTFS has no column for."""

import datetime as dt

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# The span of a plan that names no dates.
ANY_DATE = dt.date(2000, 1, 1), dt.date(2099, 12, 31)
# The files of TODS 1, which describe deadheads and runs in another way.
TODS_1_FILES = ("deadheads.txt", "deadhead_times.txt", "runs_pieces.txt", "ops_locations.txt")

PREFIX = "railslack_"
# calendar.txt
WEEKLY = "railslack_weekly"
# routes.txt
LINE_NAME = "railslack_line"
CATEGORY = "railslack_category"
# trips.txt. A trip may have any number of legs and explicit headways, so those cells hold JSON.
NUMBER = "railslack_number"
HEADWAY = "railslack_headway_s"
UNITS, HEADWAYS = RECORDS = "railslack_units", "railslack_followers"
# stop_times.txt
MIN_RUN = "railslack_min_run_s"
MIN_DWELL = "railslack_min_dwell_s"
PASSING = "railslack_passing"
EXACT_TIMES = "railslack_arrival_s", "railslack_departure_s"
# transfers.txt
MAX_WAIT = "railslack_max_wait_s"
EXACT_TRANSFER = "railslack_min_transfer_s"
VISITS = "railslack_from_visit", "railslack_to_visit"
# run_events.txt
ROLE = "railslack_role"
TRAIN_WAITS = "railslack_train_waits"
PREPARE = "railslack_prepare_s"
FINISH = "railslack_finish_s"
PROTECTED = "railslack_protected_s"
EXACT_SIGN = "railslack_time_s"
SIGN_ON, SIGN_OFF, RIDE = "Sign-on", "Sign-off", "Ride as passenger"  # event types
