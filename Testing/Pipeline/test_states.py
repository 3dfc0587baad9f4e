"""States that users have saved keep loading, and their scripts keep their meaning."""
import xml.etree.ElementTree as ElementTree
from xml.sax.saxutils import escape

import catalog
import support
from support import output, pv


def stored_proxies(text):
    """Each proxy's element, by its name in the pipeline browser."""
    state = ElementTree.fromstring(text).find("ServerManagerState")
    return {item.get("name"): state.find(f"Proxy[@id='{item.get('id')}']")
            for item in state.findall("ProxyCollection/Item")}


class States(support.PipelineTest):
    def assert_as_stored(self, proxy, stored):
        for saved in stored.findall("Property"):
            label = f"{stored.get('type')}.{saved.get('name')}"
            item = proxy.SMProxy.GetProperty(saved.get("name"))
            self.assertIsNotNone(item, label)
            if item.IsA("vtkSMInputProperty"):
                self.assertEqual(item.GetNumberOfProxies(), len(saved.findall("Proxy")), label)
            elif item.IsA("vtkSMVectorProperty") and not item.GetInformationOnly():
                kind = str if item.IsA("vtkSMStringVectorProperty") else float
                self.assertEqual([item.GetElement(i) for i in range(item.GetNumberOfElements())],
                                 [kind(value.get("value")) for value in saved.findall("Element")],
                                 label)

    def states(self):
        for name in catalog.PIPELINES:
            text = (catalog.STATES / f"{name}.pvsm").read_text("utf-8")
            yield name, text.replace(catalog.DATA_PLACEHOLDER, escape(str(catalog.DATA)))

    def test_every_proxy_has_a_state(self):
        self.assertEqual({path.stem for path in catalog.STATES.glob("*.pvsm")},
                         catalog.declared_proxies())

    def test_states_load_with_their_values_and_update_quietly(self):
        for name, text in self.states():
            # The 200 particles of this state miss the wall pressure by a quarter.
            doubts = ["seeding is too sparse"] * (name == "SurfacePressure")
            with self.subTest(name), self.expect_warnings(*doubts):
                path = self.folder / "state.pvsm"
                path.write_text(text, "utf-8")
                support.servermanager.LoadState(str(path))
                result = output(pv.FindSource("Result"))
                self.assertGreater(result.GetNumberOfElements(result.POINT) +
                                   result.GetNumberOfElements(result.ROW), 0)
                for label, stored in stored_proxies(text).items():
                    self.assert_as_stored(pv.FindSource(label), stored)
            self.tearDown()

    def test_the_defaults_are_the_stored_ones(self):
        for name, text in self.states():
            with self.subTest(name):
                self.assert_as_stored(catalog.PIPELINES[name](), stored_proxies(text)["Result"])


if __name__ == "__main__":
    support.main()
