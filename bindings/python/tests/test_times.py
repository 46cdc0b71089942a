"""Times and durations as coordinates."""

from datetime import date, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support import assert_same_pairs

import boxpairs

NOON = pd.Timestamp("2024-03-01 12:00")
MICROSECOND = pd.Timedelta(microseconds=1)
# The first two touch, and the last starts just after the second ends.
VISITS = pd.DataFrame(
    {
        "start": [NOON - pd.Timedelta(hours=1), NOON, NOON + pd.Timedelta(hours=1) + MICROSECOND],
        "end": [NOON + pd.Timedelta(hours=hours) for hours in (0, 1, 2)],
    }
)
ZONED = VISITS.assign(
    start=VISITS["start"].dt.tz_localize("UTC"),
    end=VISITS["end"].dt.tz_localize("UTC").dt.tz_convert(timezone(timedelta(hours=9))),
)
FORMS = {
    "nanoseconds": VISITS.astype("M8[ns]"),
    "two units": VISITS.astype({"start": "M8[ns]", "end": "M8[s]"}),
    "two zones": ZONED,
    "array": VISITS.to_numpy(),
    "objects": ZONED.to_numpy(),
    "records": VISITS.to_records(index=False),
    "list": [[time.to_pydatetime() for time in row] for row in ZONED.to_numpy()],
    "arrow": pa.table(ZONED),
    "arrow in pandas": VISITS.astype("timestamp[ns][pyarrow]"),
    "polars": pl.from_pandas(VISITS).with_columns(
        pl.col("end").dt.replace_time_zone("UTC").dt.convert_time_zone("Asia/Tokyo")
    ),
}


@pytest.mark.filterwarnings("ignore:.*were taken as UTC")
@pytest.mark.parametrize("form", FORMS)
def test_times_of_any_unit_and_zone_agree(form):
    index = boxpairs.Index.from_bytes(boxpairs.Index(FORMS[form]).to_bytes())
    assert index.query().tolist() == [[0, 1]]
    assert index.get_box(1).tolist() == [1709294400e6, 1709298000e6]
    for window in ((NOON, NOON), np.array([NOON] * 2, "M8[m]"), (date(2024, 3, 1), np.inf), [-np.inf, NOON.asm8]):
        assert index.count(window) == 1
    assert index.count((NOON + MICROSECOND, datetime(2025, 1, 1))) == 0


def test_a_number_beside_a_duration_stays_a_number():
    box = [1, np.timedelta64(2, "s"), 3, timedelta(seconds=4)]
    assert boxpairs.Index([box]).get_box(0).tolist() == [1, 2e6, 3, 4e6]


@pytest.mark.parametrize(
    "box",
    [
        np.array([1700000000000000000, 1700000000000000001], "M8[ns]"),
        np.array([0, 2**53 + 1], "m8[us]"),
        np.array([0, 2**60], "M8[s]"),
        [NOON, NOON + pd.Timedelta(1)],
    ],
    ids=range(4),
)
def test_a_time_that_would_be_rounded_is_refused(box):
    with pytest.raises(ValueError, match=r"a double cannot hold.*microseconds"):
        boxpairs.Index([box])


def test_nanoseconds_near_zero_keep_their_order():
    start = 2**52 - 4000
    steps = start + np.arange(4000).reshape(-1, 2)
    assert boxpairs.join(steps.astype("m8[ns]")).shape == (0, 2)
    assert len(boxpairs.join((steps + np.array([0, 1])).astype("m8[ns]"))) == 1999


def test_times_are_not_compared_with_numbers():
    with pytest.raises(TypeError, match="column 'start' holds times but column 'end' holds numbers"):
        boxpairs.Index(VISITS.assign(end=1709298000))
    with pytest.raises(TypeError, match="on axis 0, set a holds times but set b holds numbers"):
        boxpairs.join_between(pa.table(VISITS), np.array([[1709294400, 1709298000]]))


@pytest.mark.parametrize("form", ["nanoseconds", "array", "list", "arrow", "arrow in pandas", "records"])
def test_numbers_that_meet_an_index_of_times_get_a_warning(form):
    index, seconds = boxpairs.Index(FORMS[form]), (1709294400, 1709298000)
    for call in (
        lambda: index.count(seconds),
        lambda: index.count(np.array(seconds, float)),
        lambda: index.count_many([seconds]),
        lambda: index.update([0], np.array([seconds])),
        lambda: boxpairs.join(FORMS[form], seconds),
        lambda: boxpairs.join(FORMS[form], margin=60),
    ):
        with pytest.warns(boxpairs.InputWarning, match="holds numbers, which were taken as microseconds"):
            call()
    assert index.count((-np.inf, np.inf)) == len(boxpairs.join(FORMS[form], margin=0)) == 1


def test_times_are_refused_by_an_index_of_numbers():
    seconds = [[1709294400, 1709298000]]
    index = boxpairs.Index(seconds)
    for call in (
        lambda: index.count((NOON, NOON)),
        lambda: index.count_many(VISITS),
        lambda: index.update([0], [[NOON, NOON]]),
        lambda: boxpairs.Index(seconds, margin=timedelta(minutes=1)),
    ):
        with pytest.raises(TypeError, match=r"holds numbers but .* holds (times|durations)"):
            call()


def test_a_time_without_a_zone_is_in_utc_with_a_warning():
    for call in (
        lambda: boxpairs.Index(ZONED).query((NOON, NOON)),
        lambda: boxpairs.join(ZONED.assign(start=VISITS["start"])),
        lambda: boxpairs.join_between(VISITS[:1], pa.table(ZONED[1:])),
    ):
        with pytest.warns(boxpairs.InputWarning, match="those without a zone were taken as UTC"):
            assert len(call()) == 1


def test_a_margin_is_a_duration_and_allows_no_rounding():
    assert_same_pairs(boxpairs.join(VISITS, margin=MICROSECOND), [[0, 1], [1, 2]])
    assert boxpairs.Index(VISITS, margin=[timedelta(minutes=1)]).margin.tolist() == [60e6]
    fine = np.array([[0, 1]], "m8[ns]")
    opened = boxpairs.Index.from_bytes(boxpairs.Index([[0, 1]], margin=1).to_bytes())
    for call in (lambda: boxpairs.Index(fine, margin=MICROSECOND), lambda: opened.query(fine[0])):
        with pytest.raises(ValueError, match="a double cannot hold"):
            call()
