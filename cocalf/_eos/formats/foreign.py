"""The parameter files of other solvers, which are no tables, so that the error can say what they are."""

import re

from ..._base.files.text import cells, number

_SIGNS = {
    "FUKA": r"^\s*(eosfile|eostype|madm|mch|qpig|h_cut)\s+\S",
    "SGRID": r"^\s*(EoS_\w+|[BD]NSdata_\w+)\s*=",
    "LORENE": (
        r"\A(\s*#.*\n)*\s*\d+\s+\W*(type|eos)\b"
        r"|^\s*[-\d.]\S*\s+\W*(mer_?max\w*|fmer_\w+|relax\w*|nzet|ent_c|kappa|gamma)\b"
    ),
}


def solver_of(start: list[str]) -> str | None:
    """The solver whose parameter file begins with these lines. A table may tell of one in its head."""
    rows = sum(len(found := cells(line)) > 1 and None not in map(number, found) for line in start)
    if 2 * rows > len(start):
        return None
    text = "\n".join(line[:200] for line in start if line.strip())
    return next((solver for solver, signs in _SIGNS.items() if re.search(signs, text, re.I | re.M)), None)
