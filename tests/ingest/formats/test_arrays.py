"""MATLAB and NumPy files, as their own libraries write them."""

import h5py
import numpy as np
import pytest
from ingest.samples import saved_by
from scipy import sparse
from scipy.io import savemat

from densegraph.graphstore.ingest import limits

DENSE = np.array([[0, 2.5, 0, 0], [2.5, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0]])
SPARSE = sparse.csc_array(DENSE)
FROM_0, FROM_1 = {("0", "1"): 2.5, ("1", "2"): 1}, {("1", "2"): 2.5, ("2", "3"): 1}


@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "bsr", "dia"])
def test_each_of_scipys_layouts(read, kind):
    assert read(saved_by(sparse.save_npz, SPARSE.asformat(kind))).weights == FROM_0


def test_a_matrix_in_parts_beside_labels_and_a_pickle(read):
    parts = {
        f"adj_{name}": getattr(SPARSE, name) for name in ("data", "indices", "indptr", "shape")
    }
    result = read(saved_by(np.savez, **parts, labels=[7, 8, 9, 9], names=np.array({0: "a"})))
    assert (result.weights, result.attributes["1", "labels"]) == (FROM_0, "8")
    assert "names was passed over: it is a pickle" in result.notes


@pytest.mark.parametrize("starts", [[0, 1, 1], [0, 99999, 0]])
def test_indices_outside_the_matrix_are_refused(refusal, starts):
    parts = {"data": [1], "indices": [9], "indptr": starts, "shape": [2, 2]}
    assert "not a NumPy file" in refusal(saved_by(np.savez, **parts))


@pytest.mark.parametrize("edges", [[[0, 1], [1, 2], [5, 2]], [[0, 1, 5], [1, 2, 2]]])
def test_lists_of_edges(read, edges):
    result = read(saved_by(np.savez, edge_index=edges, features=np.eye(6)))
    assert result.edges == {("0", "1"), ("1", "2"), ("2", "5")}


@pytest.mark.parametrize("options", [{"format": "4"}, {}, {"do_compression": True}])
@pytest.mark.parametrize("matrix", [DENSE, SPARSE])
def test_matlab_versions(read, options, matrix):
    assert read(saved_by(savemat, {"A": matrix, "n": 4}, **options)).weights == FROM_1


def hdf5(path, fill):
    with h5py.File(path, "w", userblock_size=512) as root:
        fill(root)
    return b"MATLAB 7.3 MAT-file" + path.read_bytes()[19:]


def test_matlab_as_hdf5(read, tmp_path):
    def fill(root):
        group = root.create_group("Problem/A")
        group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(4))
        group.update(
            data=SPARSE.data, ir=SPARSE.indices.astype("u8"), jc=SPARSE.indptr.astype("u8")
        )
        root["class"] = [[5, 6, 7, 8]]
        root["class"].attrs["MATLAB_class"] = np.bytes_("double")
        root["link"] = h5py.ExternalLink(str(tmp_path / "absent.mat"), "/A")

    result = read(hdf5(tmp_path / "h", fill))
    assert (result.weights, result.attributes["3", "class"]) == (FROM_1, "7")


def test_matlab_never_leads_to_another_file(refusal, write, tmp_path):
    other = [(str(write("other", DENSE.tobytes())), 0, DENSE.nbytes)]
    saved = hdf5(
        tmp_path / "h", lambda root: root.create_dataset("A", (4, 4), "f8", external=other)
    )
    assert "other files" in refusal(saved)


@pytest.mark.parametrize(
    ("variables", "layers"),
    [
        ({"net": {"a": SPARSE, "b": SPARSE, "title": "x"}}, {"net.a", "net.b"}),
        ({"views": np.array([SPARSE, SPARSE], object)}, {"views/1", "views/2"}),
        ({"scans": np.dstack([DENSE, DENSE])}, {"scans/1", "scans/2"}),
    ],
)
def test_structures_cells_and_stacks_are_layers(read, variables, layers):
    assert read(saved_by(savemat, variables)).layers == {name: set(FROM_1) for name in layers}


def test_matrices_of_different_nodes_need_a_choice(read, refusal):
    saved = saved_by(savemat, {"A": SPARSE, "B": sparse.eye_array(9), "C": SPARSE[:1]})
    assert "A (4 × 4), B (9 × 9), C (1 × 4). Name it with --sheet" in refusal(saved)
    assert read(saved, sheet="A").weights == FROM_1
    assert read(saved, sheet="C").edges == {("column:2", "row:1")}


def test_the_limit_on_unpacking(refusal, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    zeros = {"A": np.zeros((500, 500))}
    assert "limit" in refusal(saved_by(savemat, zeros, do_compression=True))
    assert "limit" in refusal(saved_by(np.savez_compressed, **zeros))


def test_a_damaged_matlab_file(refusal):
    saved = saved_by(savemat, {"A": DENSE})
    assert "cut short" in refusal(saved[:-30])
    assert "damaged" in refusal(saved.replace(b"\x09\0\0\0\x80", b"\x63\0\0\0\x80"))


def test_direction_restores_the_mirror_entries_of_symmetric_matrices_only(read):
    both, one_way = [[0, 1, 0], [1, 0, 0], [0, 0, 0]], [[0, 0, 1], [0, 0, 1], [0, 0, 0]]
    archive = saved_by(np.savez, both=np.array(both), one_way=np.array(one_way))
    pajek = "*Vertices 3\n" + "".join(
        f"*Matrix :{number}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)
        for number, rows in enumerate((both, one_way), 1)
    )
    triangle = "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n"
    for content, name in ((archive, "g.npz"), (pajek, "g.net"), (triangle, "g.mtx")):
        assert len(read(content, name, directed=True).graph.events) == 4
