"""Properties of the record, line and frame decoders."""

import contextlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hivol_shared import frames, records

minutes = st.builds(
    records.Minute,
    number=st.integers(0, 43200),
    sampled_ms=st.integers(0, 65535),
    volume_ml=st.integers(0, 4_000_000),
    dp_pa=st.floats(0, 45000),
    temperature_k=st.floats(200, 350),
    pressure_pa=st.floats(48000, 112000),
    rh_percent=st.floats(0, 100),
    filter_drop_pa=st.none() | st.floats(0, 60000),
    valve=st.floats(0, 1),
    estimated_s=st.integers(0, 70),
    tapered_s=st.integers(0, 70),
    flags=st.integers(0, 255),
)
documents = st.dictionaries(st.text(max_size=8), st.text(max_size=20) | st.integers(), max_size=4)
tags = st.from_regex(rb"[0-9a-f]{8}", fullmatch=True)
damage = st.tuples(st.integers(0, 10**6), st.integers(1, 255))
RESOLUTION = {
    "dp_pa": 1,
    "temperature_k": 0.01,
    "pressure_pa": 2,
    "rh_percent": 0.5,
    "filter_drop_pa": 1,
    "valve": 0.004,
}


def damaged(content, where_and_how, last=0):
    at = where_and_how[0] % (len(content) - last)
    return content[:at] + bytes((content[at] ^ where_and_how[1],)) + content[at + 1 :]


@given(minutes)
def test_a_minute_comes_back_to_half_its_resolution(minute):
    back = records.unpack_minute(records.pack_minute(minute))
    for name, value in minute._asdict().items():
        assert getattr(back, name) == pytest.approx(value, abs=RESOLUTION.get(name, 0) * 0.5001)


@given(minutes, damage)
def test_any_damaged_byte_of_a_minute_is_noticed(minute, how):
    assert records.unpack_minute(damaged(records.pack_minute(minute), how)) is None


@pytest.mark.parametrize("content", [b"", bytes(24), bytes(25), b"\xff" * 25, bytes(26)])
def test_blank_or_erased_flash_is_not_a_minute(content):
    assert records.unpack_minute(content) is None


@given(st.lists(documents, min_size=2, max_size=5), damage)
def test_a_damaged_byte_costs_a_journal_one_line_at_most(entries, how):
    journal = b"".join(records.pack_line(records.to_json(entry)) for entry in entries)
    lines = map(records.unpack_line, damaged(journal, how).split(b"\n"))
    survivors = [entry for entry in lines if entry is not None]
    assert survivors in [entries] + [entries[:n] + entries[n + 1 :] for n in range(len(entries))]


@given(tags, st.binary(max_size=frames.PART_BYTES - 2), st.booleans())
def test_a_request_comes_back_and_fits_the_consoles_buffer(tag, part, more):
    frame = frames.pack_request(tag, part, more)
    assert len(frame) <= frames.MAX_LINE
    assert frames.unpack_request(frame[1:-1]) == (tag, part, more)


@given(tags, documents, damage)
def test_a_damaged_request_is_ignored(tag, document, how):
    line = frames.pack_request(tag, json.dumps(document).encode(), False)[1:-1]
    assert frames.unpack_request(damaged(line, how)) is None


@given(tags, st.binary(), st.binary(), st.binary(), st.binary())
def test_a_reply_is_found_amid_noise_and_not_before_it_is_whole(tag, document, data, before, after):
    frame = frames.pack_reply(tag, document, data)
    assert frames.find_reply(before + frame + after, tag) == (document, data)
    assert all(frames.find_reply(before + frame[:n], tag) is None for n in range(len(frame) - 1))


@given(tags, st.binary(), st.binary(), damage)
def test_a_damaged_reply_is_never_believed(tag, document, data, how):
    frame = damaged(frames.pack_reply(tag, document, data), how, last=1)
    found = None
    with contextlib.suppress(ValueError):
        found = frames.find_reply(frame + bytes(140_000), tag)
    assert found is None


@given(st.binary(max_size=300))
def test_noise_is_nothing_to_any_decoder(noise):
    assert frames.unpack_request(frames.REQUEST_MARK + noise) is None
    assert records.unpack_line(noise) is None
    assert records.unpack_minute(noise[:25]) is None
