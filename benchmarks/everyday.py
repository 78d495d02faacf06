"""Everyday jobs: our whole CPU time, building included, over that of the obvious lines in NumPy or SciPy."""

import argparse
import statistics
import time

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

import pyzx_zxw as zxw


def state_after(circuit, levels):
    g = circuit.to_graph()
    g.apply_state(levels)
    return g.to_tensor().ravel()


def by_tensordot(n, d, gates):
    state = np.zeros((d,) * n, complex)
    state[(0,) * n] = 1
    for matrix, wires in gates:
        state = np.moveaxis(np.tensordot(matrix.reshape((d,) * 4), state, ((2, 3), wires)), (0, 1), wires)
    return state.ravel()


def pairs(rng, n, count):
    return [rng.choice(n, 2, replace=False).tolist() for _ in range(count)]


def unitaries(rng, n, d, count):
    shape = count, d * d, d * d
    matrices = np.linalg.qr(rng.normal(size=shape) + 1j * rng.normal(size=shape))[0]
    gates = list(zip(matrices, pairs(rng, n, count), strict=True))

    def ours():
        circuit = zxw.Circuit(n, d)
        for matrix, wires in gates:
            circuit.add_gate("UNITARY", *wires, matrix=matrix)
        return state_after(circuit, [0] * n)

    return ours, lambda: by_tensordot(n, d, gates)


def rotations(rng, n, d, count):
    """After a Fourier gate on each wire, since controls on a basis state would leave nothing to do."""
    gates = list(
        zip(
            pairs(rng, n, count),
            pairs(rng, d, count),
            rng.integers(d, size=count).tolist(),
            rng.random(count).tolist(),
            strict=True,
        )
    )

    def ours():
        circuit = zxw.Circuit(n, d)
        for wire in range(n):
            circuit.add_gate("H", wire)
        for (control, target), levels, level, theta in gates:
            circuit.add_gate("ROT", target, levels=levels, theta=theta, controls={control: level})
        return state_after(circuit, [0] * n)

    def matrices():
        fourier = np.kron(np.fft.ifft(np.eye(d), norm="ortho"), np.eye(d))
        yield from ((fourier, [wire, (wire + 1) % n]) for wire in range(n))
        for wires, levels, level, theta in gates:
            matrix, (a, b) = np.eye(d * d, dtype=complex), (level * d + x for x in levels)
            matrix[a, a] = matrix[b, b] = np.cos(np.pi * theta / 2)
            matrix[a, b] = matrix[b, a] = -1j * np.sin(np.pi * theta / 2)
            yield matrix, wires

    return ours, lambda: by_tensordot(n, d, matrices())


def hopping(i, strength):
    return [(strength, {i: "adag", i + 1: "a"}), (strength, {i: "a", i + 1: "adag"})]


def operator(n, d, terms):
    a = scipy.sparse.diags_array(np.sqrt(np.arange(1, d)), offsets=1)
    named, total = {"a": a, "adag": a.T, "adag^2 a^2": a.T @ a.T @ a @ a}, 0
    for coefficient, factors in terms:
        matrix = scipy.sparse.eye_array(1)
        for wire in range(n):
            matrix = scipy.sparse.kron(matrix, named.get(factors.get(wire), scipy.sparse.eye_array(d)), "csr")
        total = total + coefficient * matrix
    return total


def evolved(n, d, levels, hamiltonians, steps):
    def ours():
        g = zxw.Calculus(d).basis_state(levels)
        for terms in hamiltonians:
            g.compose(zxw.evolution(n, d, terms, 1, steps))
        return g.to_tensor().ravel()

    def peer():
        state = np.zeros(d**n, complex)
        state[np.ravel_multi_index(levels, (d,) * n)] = 1
        for terms in hamiltonians:
            state = scipy.sparse.linalg.expm_multiply(-1j * operator(n, d, terms), state)
        return state

    return ours, peer


def mesh(rng, n, d, count):
    splitters = [hopping(i, rng.random()) for layer in range(count) for i in range(layer % 2, n - 1, 2)]
    return evolved(n, d, rng.integers(d // 2, size=n).tolist(), splitters, 1)


def hubbard(rng, n, d, count):
    terms = [term for i in range(n - 1) for term in hopping(i, -0.2 * rng.random())]
    terms += [(0.05, {i: "adag^2 a^2"}) for i in range(n)]
    return evolved(n, d, rng.integers(1, 3, size=n).tolist(), [terms], count)


JOBS = {job.__name__: job for job in (unitaries, rotations, mesh, hubbard)}
ROWS = "unitaries,9,3,200 unitaries,6,5,40 rotations,9,3,200 mesh,4,10,4 mesh,3,30,3 hubbard,4,10,10"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", default=ROWS.split(), help="job,wires,d,gates or layers or steps")
    parser.add_argument("--seeds", type=int, nargs="+", default=range(5))
    arguments = parser.parse_args()
    for row in arguments.rows:
        name, *shape = row.split(",")
        times = []
        # The first run pays for imports, and is left out.
        for seed in (max(arguments.seeds) + 1, *arguments.seeds):
            results, spent = [], []
            for run in JOBS[name](np.random.default_rng(seed), *map(int, shape)):
                start = time.process_time()
                results.append(run())
                spent.append(time.process_time() - start)
            # Trotter steps only come near the exact evolution.
            np.testing.assert_allclose(*results, atol=1e-2 if name == "hubbard" else 1e-9)
            times.append((*spent, spent[0] / spent[1]))
        ours, peer, ratio = map(statistics.median, zip(*times[1:], strict=True))
        print(f"{row:20} ours {1000 * ours:7.1f} ms   peer {1000 * peer:7.1f} ms   ratio {ratio:.2f}")


if __name__ == "__main__":
    main()
