"""ComparePressure against differences that are known by construction."""
import numpy as np

import grids
import support
from support import array, output, pv


def quadratic(points):
    return points[:, 0]**2 - 2 * points[:, 0] * points[:, 1] + points[:, 2]


def quadratic_gradient(points):
    x, y, z = points.T
    return np.column_stack([2 * x - 2 * y, -2 * x, np.ones_like(z)])


class Compare(support.PipelineTest):
    points = np.random.default_rng(1).uniform(-1, 1, (500, 3))

    def test_norms_of_a_known_error_with_an_offset_per_region(self):
        exact = quadratic(self.points)
        region = np.arange(500, dtype=np.int32) // 250
        error = 0.25 * (-1.0)**np.arange(500)
        results = [support.cloud(self.points, Pressure=exact + 7 * region + scale * error,
                                 Region=region, ExactPressure=exact) for scale in (1, 2)]
        compare = pv.ComparePressure(Input=results)
        np.testing.assert_allclose(array(output(compare), "Difference1"), 2 * error, atol=1e-12)
        table = output(compare, 1)
        for norm in ("RMS", "MeanAbsolute", "Maximum"):
            np.testing.assert_allclose(array(table, norm), [0.25, 0.5])
        np.testing.assert_array_equal(array(table, "Coverage"), [1, 1])
        report = output(compare, 2)
        headings = [report.GetColumnName(i) for i in range(report.GetNumberOfColumns())]
        self.assertEqual((table.GetColumnName(0), min(headings)), ("Method", "Method"))
        np.testing.assert_allclose(array(report, "RMS difference (Pa)"), [0.25, 0.5])
        np.testing.assert_allclose(array(report, "Share compared (%)"), [100, 100])
        compare.AlignOffsets = 0
        self.assertAlmostEqual(array(output(compare, 1), "Maximum")[0], 7.25)

    def test_a_result_on_other_points_is_interpolated_exactly_for_a_quadratic(self):
        axes = [np.linspace(0, 1, 4), np.linspace(-1, 1, 5), np.linspace(-1, 1, 3)]
        nodes = grids.lattice(*axes)
        half = support.source(grids.image(*axes, Pressure=quadratic(nodes) + 3,
                                          PressureGradient=quadratic_gradient(nodes)))
        truth = support.cloud(self.points, Pressure=quadratic(self.points))
        compare = pv.ComparePressure(Input=[half], ReferenceInput=truth)
        difference = array(output(compare), "Difference0")
        np.testing.assert_allclose(difference[self.points[:, 0] > 0], 0, atol=1e-9)
        self.assertTrue(np.isnan(difference[self.points[:, 0] < -0.02]).all())
        self.assertAlmostEqual(array(output(compare, 1), "Coverage")[0],
                               np.mean(self.points[:, 0] > 0), delta=0.01)

    def test_the_first_input_is_the_reference_when_there_is_no_other(self):
        first = support.cloud(self.points, Pressure=quadratic(self.points))
        shuffled = self.points[::-1].astype(np.float32)
        second = support.cloud(shuffled, Pressure=-quadratic(self.points[::-1]))
        table = output(pv.ComparePressure(Input=[first, second]), 1)
        np.testing.assert_allclose(array(table, "Correlation"), [1, -1])
        np.testing.assert_allclose(array(table, "RelativeRMS"), [0, 2], atol=1e-12)

    def test_trouble_is_named(self):
        result = support.cloud(self.points, Pressure=quadratic(self.points))
        with self.expect_error("nothing to compare"):
            output(pv.ComparePressure(Input=[result]))
        with self.expect_error("Apply a pressure filter"):
            output(pv.ComparePressure(Input=[result, support.cloud(self.points)]))
        elsewhere = support.cloud(1000 * self.points, Pressure=quadratic(self.points))
        with self.expect_warnings("cover the same place"):
            output(pv.ComparePressure(Input=[result, elsewhere]))


if __name__ == "__main__":
    support.main()
