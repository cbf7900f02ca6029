"""Matrices and vectors as other programs print them."""

import bz2
import gzip
import io
import resource
import struct
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
import scipy.sparse.linalg as sla
from meshes import diffusion, poisson
from program import result, run

A = poisson(9, 7, weights=(1, 3))
JACOBI = "--smoother jacobi --omega 0.8"


def lines(form, a=A, base=0):
    entries = a.tocoo()
    return "".join(
        form.format(i + base, j + base, v) + "\n"
        for i, j, v in zip(entries.row, entries.col, entries.data, strict=True)
    )


def petsc_rows(a, kind="seqaij", value="{:g}"):
    rows = ("".join(f" ({j}, {value.format(v)}) " for j, v in zip(r.indices, r.data, strict=True)) for r in a)
    return f"Mat Object: A 2 MPI processes\n  type: {kind}\n" + "".join(
        f"row {i}:{r}\n" for i, r in enumerate(rows)
    )


def write_ranks(stem, a, cuts):
    for rank, (low, high) in enumerate(zip(cuts, cuts[1:], strict=False)):
        own = sp.diags((np.arange(a.shape[0]) >= low) * (np.arange(a.shape[0]) < high) * 1.0) @ a
        own.eliminate_zeros()
        Path(f"{stem}.{rank:05}").write_text(
            f"{low} {high - 1} {low} {high - 1}\n" + lines("{} {} {:.14e}", own)
        )


def petsc_binary(values, a=A):
    return (
        np.concatenate([[1211216, *a.shape, a.nnz], np.diff(a.indptr), a.indices]).astype(">i4").tobytes()
        + values
    )


def quadruple(value):
    bits = struct.unpack(">Q", struct.pack(">d", value))[0]
    return ((bits >> 63 << 127) | ((bits >> 52 & 2047) + 15360 << 112) | (bits % 2**52 << 60)).to_bytes(
        16, "big"
    )


TEXTS = {
    "from 0": lines("{} {} {}"),
    "from 1": lines("{}\t{}\t{}", base=1),
    "with sizes": f"63 63 {A.nnz}\n" + lines("{} {} {}", base=1),
    "with sizes, from 0": f"63 {A.nnz}\n" + lines("{} {} {}"),
    "savetxt": lines("{:.18e} {:.18e} {:.18e}"),
    "csv": "row,col,value\r\n" + lines("{},{},{}\r"),
    "decimal commas": lines("{};{};{:.2f}").replace(".", ","),
    "deal.II": lines("({},{}) {:g}"),
    "SciPy": f"<Compressed Sparse Row sparse matrix of dtype 'float64'\n\twith {A.nnz} stored elements>\n"
    + "  Coords\tValues\n"
    + lines("  ({}, {})\t{}"),
    "Octave": lines("  ({}, {}) -> {:g}", base=1),
    "PETSc": petsc_rows(A) * 2,
    "PETSc, symmetric": petsc_rows(sp.triu(A, format="csr"), "mpisbaij"),
    "PETSc for MATLAB": f"%Mat Object: 1 MPI process\n% Size = 63 63 \nzzz = zeros({A.nnz},3);\nzzz = [\n"
    + lines("{} {}  {:.16e}", base=1)
    + "];\n Mat_0 = spconvert(zzz);\n",
}


def test_each_list_of_entries_gives_the_same_operator():
    files = ["IJ.A", "IJ.A.00000", "IJ.A.00002", "zipped.gz", "coords.npz", "complex.bin", "quadruple.bin"]
    write_ranks("IJ.A", A, [0, 20, 20, 63])
    Path("zipped.gz").write_bytes(gzip.compress(TEXTS["PETSc"].encode()))
    np.savez("coords.npz", format="coo", shape=A.shape, data=A.data, coords=np.array(A.nonzero()))
    Path("complex.bin").write_bytes(petsc_binary(A.data.astype(">c8").tobytes()))
    Path("quadruple.bin").write_bytes(petsc_binary(b"".join(map(quadruple, A.data))))
    for name, text in TEXTS.items():
        Path(name).write_text(text)
    expected = result("analyze --operator '[0 -3 0; -1 8 -1; 0 -3 0]'")["operator"]
    for name in [*files, *(f"./{name}" for name in TEXTS)]:
        assert result(f"analyze --operator '{name}'")["operator"] == expected, name
    assert "complex numbers in single precision" in run("analyze --operator complex.bin").stderr


def test_compressed_rows_may_be_unsorted_and_repeat():
    def save(**changes):
        arrays = {"format": "csr", "shape": A.shape, "data": data, "indices": indices, "indptr": 2 * A.indptr}
        np.savez("a.npz", **arrays | changes)

    indices = np.concatenate([np.tile(row.indices[::-1], 2) for row in A])
    data = np.concatenate([np.tile(row.data[::-1], 2) for row in A]) / 2
    expected = result("analyze --operator '[0 -3 0; -1 8 -1; 0 -3 0]'")["operator"]
    for index, value in [("<i4", "<f8"), ("<i8", "<c16"), (">i4", ">f8"), ("<u2", "<f4")]:
        save(indices=indices.astype(index), data=data.astype(value))
        assert result("analyze --operator a.npz")["operator"] == expected, index
    for changes, cause in [
        ({"indices": indices + 1}, "'indices': it holds 63, which is no whole number from 0 to 62"),
        ({"indices": indices + 0.5}, "no whole number"),
        ({"indices": indices[1:]}, "are needed"),
        ({"indptr": A.indptr}, "does not rise"),
        ({"data": np.append(data[1:], np.nan)}, "row 63, column 54 (counted from 1) is not finite"),
    ]:
        save(**changes)
        assert cause in run("analyze --operator a.npz", 2).stderr


def test_complex_entries():
    a = sp.csr_matrix(A + 0.5j * sp.eye(63))
    expected = result("analyze --operator '[0 -3 0; -1 8+0.5i -1; 0 -3 0]'")["operator"]
    for text in (
        lines("{0} {1} {2.real} {2.imag}", a),
        lines("({}, {})\t{}", a),
        petsc_rows(a, value="{0.real:g} + {0.imag:g} i"),
    ):
        Path("a.txt").write_text(text)
        assert result("analyze --operator a.txt")["operator"] == expected


def test_offsets_of_a_stencil_are_no_matrix():
    Path("offsets.txt").write_text("0 0 4\n1 0 -1\n-1 0 -1\n0 1 -1\n0 -1 -1\n")
    assert "structure" not in result("analyze --operator offsets.txt")


def test_damaged_and_foreign_files_name_their_cause():
    scipy.io.savemat("a.mat", {"A": A})
    scipy.io.hb_write("a.rua", A.tocsc())
    scipy.io.mmwrite("a.mtx", A)
    with tarfile.open("a.tar.gz", "w:gz") as archive:
        archive.add("a.mtx")
    write_ranks("part", A, [0, 30, 63])
    Path("part.00001").unlink()
    write_ranks("bad", A, [0, 30, 63])
    Path("bad.00001").write_text(Path("bad.00001").read_text().replace("\n30 21 ", "\n30 x "))
    contents = {
        "a.bz2": (bz2.compress(Path("a.mtx").read_bytes()), "bunzip2"),
        "half.bin": (petsc_binary(A.data.astype(">f8").tobytes()[: 4 * A.nnz]), "cut short"),
        "nan.txt": (TEXTS["from 0"].replace("30 30 8.0", "30 30 nan").encode(), "'nan' is not a finite"),
        "short.txt": (TEXTS["with sizes"].rsplit("\n", 2)[0].encode(), "promises"),
        "cut.m": (TEXTS["PETSc for MATLAB"].split("];")[0].encode(), "cut short"),
        "print.txt": (TEXTS["SciPy"].replace("  (6, 6)\t8.0", "  :\t:").encode(), "leaves entries out"),
        "rows.txt": (petsc_rows(A).replace("row 7:", "row 8:").encode(), "rows.txt:10: row 7 is missing"),
    }
    causes = {
        "a.mat": "loadmat",
        "a.rua": "hb_read",
        "a.tar.gz": "tar xf",
        "part.00000": "all ranks",
        "bad": "bad.00001:6",
    }
    for name, (content, cause) in contents.items():
        Path(name).write_bytes(content)
        causes[name] = cause
    for name, cause in causes.items():
        assert cause in run(f"analyze --operator {name}", 2).stderr, name


def test_small_archives_that_unpack_to_much_are_refused_in_little_memory():
    Path("lines.gz").write_bytes(gzip.compress(b"\n" * 2**24))
    head = b"%%MatrixMarket matrix coordinate real general\n3 3 2\n"
    Path("entries.gz").write_bytes(gzip.compress(head + b"1 1 1\n" * 2**23, 1))
    with zipfile.ZipFile("member.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        np.save(stream := io.BytesIO(), np.array("csr"))
        archive.writestr("format.npy", stream.getvalue() + bytes(2**25))

    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (2**28, 2**28))

    for name, cause in [
        ("lines.gz", "no numbers"),
        ("entries.gz", "its header"),
        ("member.npz", "its header"),
    ]:
        assert cause in run(f"analyze --operator {name} --threads 1", 2, preexec_fn=limit).stderr


def test_vectors_beside_a_matrix():
    sp.save_npz("a.npz", A)
    f = np.random.default_rng(1).normal(size=63)
    np.save("u.npy", sla.spsolve(A.tocsc(), f))
    column = "".join(f"{value!r}\n" for value in f.tolist())
    vector = struct.pack(">2i", 1211214, 63) + f.astype(">f8").tobytes()
    scipy.io.mmwrite("f.mtx", f[:, None])
    scipy.io.mmwrite("sparse.mtx", sp.coo_matrix(f[:, None]))
    Path("f.txt").write_text(column)
    Path("row.csv").write_text(column.strip().replace("\n", ","))
    Path("view").write_text(
        "Vec Object: 2 MPI processes\n  type: mpi\nProcess [0]\n" + column.replace("\n", "\nProcess [1]\n", 1)
    )
    Path("f.m").write_text(f"%Vec Object: 1 MPI process\nVec_0 = [\n{column}];\n")
    Path("f.bin").write_bytes(vector)
    Path("system.bin").write_bytes(petsc_binary(A.data.astype(">f8").tobytes()) + vector)
    for rank, rows in enumerate([range(40), range(40, 63)]):
        Path(f"IJ.b.{rank:05}").write_text(
            f"{rows[0]} {rows[-1]}\n" + "".join(f"{i} {f[i]:.16e}\n" for i in rows)
        )
    for name in ("f.mtx", "sparse.mtx", "f.txt", "row.csv", "view", "f.m", "f.bin", "system.bin", "IJ.b"):
        assert result(f"solve --operator a.npz --rhs {name} --exact u.npy")["max_error"] < 1e-8, name
    assert "cannot read missing.txt" in run("solve --operator a.npz --rhs missing.txt", 2).stderr


@pytest.mark.parametrize("seed", range(6))
def test_a_lattice_with_a_hole(seed):
    draw = np.random.default_rng(seed)
    sizes = (14, 14, 14) if seed == 0 else (26, 26)
    points = np.indices(sizes).reshape(len(sizes), -1)[::-1].T
    centre = np.array(sizes) / 2 + draw.uniform(-1, 1, len(sizes))
    kept = np.flatnonzero(
        np.linalg.norm(points - centre, 2 if seed % 2 else np.inf, axis=1) > draw.uniform(2.5, sizes[0] / 4)
    )
    sp.save_npz("a.npz", poisson(*sizes)[kept][:, kept])
    np.savetxt("points.txt", points[kept])
    found = result("analyze --operator a.npz --points points.txt")
    np.testing.assert_allclose(found["structure"]["lattice"], np.eye(len(sizes)), atol=1e-9)


@pytest.mark.parametrize("form", ["{:.4e}", "{:.4f}", "{:.3e}"])
def test_rows_that_are_printed_to_few_digits(form):
    k = np.exp(0.3 * np.sin(np.arange(16) / 3))
    a = diffusion(np.outer(k[:15], k), np.outer(k, k[:15]))
    sp.save_npz("a.npz", a)
    Path("a.txt").write_text(lines("{} {} " + form, a))
    exact, printed = (result(f"analyze --operator {name}") for name in ("a.npz", "a.txt"))
    assert printed["convergence_factor"] == pytest.approx(exact["convergence_factor"], abs=2e-3)
    assert any("sum to zero within" in note for note in printed["notes"])
    Path("shifted.txt").write_text(lines("{} {} " + form, a + 0.01 * sp.eye(225)))
    assert "sum to zero" not in run("analyze --operator shifted.txt").stderr


@pytest.mark.parametrize("wall", [-1, 1])
def test_a_cell_centred_interpolation_beside_walls(wall):
    n = 16
    line = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n)).tolil()
    line[0, 0] = line[-1, -1] = 2 - wall
    p = np.zeros((n, n // 2 + 2))
    for i in range(n):
        p[i, i // 2 + 1] = 0.75
        p[i, i // 2 + 2 * (i % 2)] = 0.25
    p[:, [1, -2]] += wall * p[:, [0, -1]]
    sp.save_npz("a.npz", sp.csr_matrix(sp.kronsum(line, line)))
    Path("p.txt").write_text(lines("{} {} {}", sp.csr_matrix(np.kron(p[:, 1:-1], p[:, 1:-1]))))
    found = result(f"analyze --operator a.npz --interpolation p.txt {JACOBI}")
    assert found["convergence_factor"] == pytest.approx(0.36, abs=1e-6)


def test_export_names_a_zero_on_the_diagonal():
    a = poisson(9, 9).tolil()
    a[0, 0] = 0
    sp.save_npz("a.npz", a.tocsr())
    assert "diagonal, which is zero in row 1" in run("export --operator a.npz --to mtx", 2).stderr
