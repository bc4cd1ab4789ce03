import io
import math
from pathlib import Path

import pytest

from lalfdresponse.analysis.paper.catalogue import RESULTS
from lalfdresponse.analysis.paper.result import Number

PAGE = Path(__file__).parents[3] / "docs" / "paper.md"
#: Where we differ from the paper, as the manual says, and where we agree too narrowly to promise it.
EXEMPT = {
    "timescales": {"Chirp mass at 1e-5 Hz 10 yr before merger"},
    "lisa-estimates": {"Largest mean ε_Ψ2"},
    "lisa-residuals": {"{0|0|0}, constellation, M = 1e7", "{0|0|0}, constellation, M = 100"},
    "slow-binaries": {"{0|0|0}, orbital, M = 50", "{5|0|0}, orbital, M = 50"},
    "unfaithfulness": {"{0|0}, ++", "{0|0}, ⊥⊥", "{3|1}, ++", "{0|0} with convolution, ++"},
}


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.campaign] * (name == "unfaithfulness")) for name in RESULTS],
)
def test_each_result_bears_the_paper_out_but_where_the_manual_says(name):
    result = RESULTS[name].compute()
    assert result.numbers
    assert all(math.isfinite(one.ours) for one in result.numbers)
    assert {one.quantity for one in result.numbers if one.agrees is False} <= EXEMPT.get(name, set())
    assert (result.figure is not None) == RESULTS[name].has_figure
    if result.figure is not None:
        result.figure.set_layout_engine("none")  # the layout takes longer than the physics
        result.figure.savefig(io.BytesIO(), dpi=20)
    assert f"`{name}`" in PAGE.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("paper", "agrees", "differs"),
    [
        ("0.27", 0.278, 0.281),
        ("1.75e-5", 1.745e-5, 1.73e-5),
        ("~1e-2", 0.03, 0.04),
        ("~1", 0.4, 0.3),
        ("<2e-3", 0, 2e-3),
    ],
)
def test_verdicts(paper, agrees, differs):
    assert [Number("", paper, ours).agrees for ours in (agrees, differs, math.nan)] == [True, False, False]
    assert Number("", "", agrees).agrees is None
