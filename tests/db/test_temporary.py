import gc
import pickle

import pyarrow as pa

from densegraph.graphstore import Store

TRIANGLE = pa.table({"source": ["a", "b", "c"], "target": ["b", "c", "a"]})


def test_a_temporary_store_lasts_as_long_as_its_runs():
    store = Store.temporary()
    store.ingest("g", TRIANGLE)
    run, folder = store.run("densest", "g"), store.path.parent
    with pickle.loads(pickle.dumps(store)):
        del store
    gc.collect()
    assert run.nodes()["node"].to_pylist() == ["a", "b", "c"]
    del run
    gc.collect()
    assert not folder.exists()


def test_a_with_block_removes_only_a_temporary_store(store):
    with Store.temporary() as temporary, store:
        for each in (temporary, store):
            each.ingest("g", TRIANGLE)
    assert store.path.exists()
    assert not temporary.path.parent.exists()
