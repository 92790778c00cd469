"""Matrices whose entries are formula trees: multiples, sums, blocks, `eye`, `diag` and so on."""

from collections.abc import Sequence

from generator.notation.errors import Unreadable
from generator.notation.limits import ORDER
from generator.notation.trees import ONE, ZERO, Node, plus, times

Grid = tuple[tuple[Node, ...], ...]

_LARGEST = 4000  # nodes in all the entries, once a common factor is multiplied in


def node(grid: Grid) -> Node:
    """A tree leaf that holds a matrix."""
    return Node("matrix", (), grid)


def grid_of(tree: Node) -> Grid:
    """The entries of a tree's matrix value. A scalar gives a 1 by 1 matrix."""
    return _evaluated(tree) or ((tree,),)


def _evaluated(tree: Node) -> Grid | None:
    """The entries of a sum or scalar multiple of matrices, or None for a scalar."""
    if tree.op == "matrix":
        grid: Grid = tree.value
        return grid
    parts = [_evaluated(arg) for arg in tree.args]
    grids = [grid for grid in parts if grid is not None]
    if not grids:
        return None
    if tree.op == "*" and len(grids) == 1:
        scalars = [arg for arg, grid in zip(tree.args, parts, strict=True) if grid is None]
        return _size_checked(tuple(tuple(_scaled(scalars, x) for x in row) for row in grids[0]))
    if tree.op != "+":
        raise Unreadable("unworked", tree.at)
    if len(grids) < len(parts) or len({(len(grid), len(grid[0])) for grid in grids}) > 1:
        raise Unreadable("unequal-sizes")
    rows = zip(*grids, strict=True)
    return _size_checked(tuple(tuple(_sum(xs) for xs in zip(*row, strict=True)) for row in rows))


def is_zero(x: Node) -> bool:
    """Whether a tree is the literal integer 0."""
    return bool(x.op == "number" and x.value == 0)


def _scaled(scalars: list[Node], x: Node) -> Node:
    return x if is_zero(x) else times(*scalars, x)


def _sum(terms: Sequence[Node]) -> Node:
    return plus(*[x for x in terms if not is_zero(x)] or [ZERO])


def _size_checked(grid: Grid) -> Grid:
    pending, count = [x for row in grid for x in row], 0
    while pending:
        pending.extend(pending.pop().args)
        count += 1
        if count > _LARGEST:
            raise Unreadable("too-complex")
    return grid


def transposed(grid: Grid) -> Grid:
    """The matrix with its rows and columns exchanged."""
    return tuple(zip(*grid, strict=True))


def block_matrix(blocks: Sequence[Sequence[Grid]], places: Sequence[int]) -> Grid:
    """One matrix from rows of blocks. `places` gives where each row was typed, for errors."""
    rows: list[tuple[Node, ...]] = []
    for side_by_side, at in zip(blocks, places, strict=True):
        if len({len(block) for block in side_by_side}) > 1:
            raise Unreadable("unequal-sizes", at)
        for pieces in zip(*side_by_side, strict=True):
            rows.append(tuple(x for piece in pieces for x in piece))
            if len(rows[-1]) != len(rows[0]):
                raise Unreadable("ragged", at, found=len(rows[-1]), due=len(rows[0]))
    return _size_checked(tuple(rows))


def identity(n: int) -> Grid:
    """The identity matrix of order `n`."""
    return _diagonal([((ONE,),)] * n)


def from_call(name: str, arguments: list[Grid], at: int) -> Grid:
    """The matrix that a call of diag, blkdiag, eye, identity, zeros or ones describes."""
    if not arguments:
        raise Unreadable("missing", at)
    entries = [x for grid in arguments for row in grid for x in row]
    if name.endswith("diag"):
        if len(entries) > ORDER * 4:
            raise Unreadable("too-complex", at)
        vector = len(arguments) == 1 and 1 in (len(arguments[0]), len(arguments[0][0]))
        return _diagonal([((x,),) for x in entries] if vector else arguments)
    if len(entries) > 2 or any(x.op != "number" or not 1 <= x.value <= ORDER for x in entries):
        raise Unreadable("bad-size", at, most=ORDER)
    rows, columns = range(int(entries[0].value)), range(int(entries[-1].value))
    diagonal = name in ("eye", "identity")
    return tuple(
        tuple(ONE if name == "ones" or (diagonal and i == j) else ZERO for j in columns)
        for i in rows
    )


def _diagonal(blocks: Sequence[Grid]) -> Grid:
    width = sum(len(block[0]) for block in blocks)
    rows: list[tuple[Node, ...]] = []
    left = 0
    for block in blocks:
        rows += [(ZERO,) * left + row + (ZERO,) * (width - left - len(row)) for row in block]
        left += len(block[0])
    return _size_checked(tuple(rows))
