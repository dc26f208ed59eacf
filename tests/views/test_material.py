import numpy as np
import pytest

from sixport.materials import Holder, Material, extract
from sixport.views.material import material_figure
from tests.materials.samples import WR90, X_BAND, network

HOLDER = Holder(WR90, 0.03)


def test_resonances_are_crosses_off_the_line_and_theory_is_beside_it():
    material = extract(network(HOLDER, X_BAND, 2.04), HOLDER)
    figure = material_figure(material, theory=Material.stated(HOLDER, X_BAND, 2.1))
    line, crosses, theory = figure.axes[0].lines
    assert np.array_equal(np.isfinite(line.get_ydata()), material.trusted)
    assert len(crosses.get_xdata()) == np.count_nonzero(material.flags) > 0
    assert theory.get_ydata() == pytest.approx(2.1)
    levels = figure.axes[11].collections[0].get_array()
    assert np.array_equal(levels.mask.all(axis=0), ~material.trusted)


def test_a_single_flagged_point_can_be_drawn(tmp_path):
    material = extract(network(HOLDER, np.array([1e10]), 7 - 0.3j, 2.2 - 0.2j), HOLDER)
    figure = material_figure(material)
    figure.savefig(tmp_path / "sheet.svg")
    assert figure.axes[0].lines[1].get_marker() == "x"


@pytest.mark.parametrize(("eps", "written"), [(2.04, "2.04"), (4.3 - 0.08j, "4.3-0.08j")])
def test_the_legend_shows_loss_but_not_rounding_error(eps, written):
    material = extract(network(HOLDER, X_BAND, eps), HOLDER)
    figure = material_figure(material, theory=Material.stated(HOLDER, X_BAND, eps, 1 + 9.5e-17j))
    assert figure.legends[0].get_texts()[1].get_text().endswith(f"ε = {written}, μ = 1")
