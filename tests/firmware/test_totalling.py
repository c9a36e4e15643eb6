from hivol_shared import records, totals
from support.totalling import totalling_errors


def test_a_day_in_32_bit_floats_loses_nothing_where_a_plain_sum_does():
    ours, plain = totalling_errors(minutes=1440)
    assert abs(ours) < 0.001
    assert abs(plain) > 0.01


def test_the_totals_of_the_longest_fastest_run_fit_their_file():
    sums = totals.no_totals()
    for number in range(30 * 1440):
        minute = records.Minute(number, 60000, 3_300_000, 0, 343, 50000, 0, None, 1, 60, 0, 30)
        totals.add_minute(sums, minute)
    assert totals.unpack_totals(totals.pack_totals(sums)) == sums
    assert sums["volume_ml"] == 30 * 1440 * 3_300_000
    assert totals.TOTALS_BYTES + 8 <= 128  # or littlefs spends an erase on every rewrite
