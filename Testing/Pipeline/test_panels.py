"""The presets of the property Fluid."""
import catalog
import support
from support import array, output, pv

AIR = ("Air", 1.204, 1.516e-5)


def fluid(proxy):
    return proxy.Fluid, proxy.Density, proxy.KinematicViscosity


class Presets(support.PipelineTest):
    def test_a_preset_and_its_numbers_follow_each_other(self):
        pressure = catalog.FILTERS["PressureFromTracks"]()
        in_water = array(output(pressure), "Pressure").std()
        pressure.Fluid = "Air"
        self.assertEqual(fluid(pressure), AIR)
        self.assertAlmostEqual(array(output(pressure), "Pressure").std() / in_water * 998.2, 1.204,
                               delta=0.01)
        pressure.Density = 1.1
        self.assertEqual(fluid(pressure), ("Custom", 1.1, AIR[2]))
        pressure.Density = AIR[1]
        self.assertEqual(fluid(pressure), AIR)
        with self.expect_error("Water or Air"):
            pressure.Fluid = "Oil"
        self.assertEqual(fluid(pressure), AIR)

    def test_the_panel_shows_a_preset_before_it_is_applied(self):
        pressure = catalog.FILTERS["PressureFromTracks"]()
        preset, density = map(pressure.SMProxy.GetProperty, ("Fluid", "Density"))
        preset.SetUncheckedElement(0, "Air")
        self.assertEqual((density.GetUncheckedElement(0), pressure.Density), (AIR[1], 998.2))
        density.SetUncheckedElement(0, 2)
        self.assertEqual((preset.GetUncheckedElement(0), pressure.Fluid), ("Custom", "Water"))

    def test_a_state_keeps_its_numbers(self):
        for name, settings in (("Own", {"Density": 1100}), ("Preset", {"Fluid": "Air"})):
            pv.PressureFromTracks(Input=catalog.particles(), registrationName=name, **settings)
        pv.SaveState(str(self.folder / "fluids.pvsm"))
        self.tearDown()
        support.servermanager.LoadState(str(self.folder / "fluids.pvsm"))
        self.assertEqual(fluid(pv.FindSource("Own")), ("Custom", 1100, 1.004e-6))
        self.assertEqual(fluid(pv.FindSource("Preset")), AIR)


if __name__ == "__main__":
    support.main()
