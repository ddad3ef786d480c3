from hypothesis import given
from hypothesis import strategies as st

from mtpos.files.shards import Shards, pack_shards


@given(st.dictionaries(st.text(max_size=4), st.integers()), st.integers(0, 400), st.text(max_size=2))
def test_shards_hold_what_the_mapping_holds(mapping, more, probe):
    mapping |= {str(number): [number] for number in range(more)}
    shards = Shards(memoryview(pack_shards(mapping)))
    assert dict(shards) == mapping and len(shards) == len(mapping) and shards.get(probe) == mapping.get(probe)
