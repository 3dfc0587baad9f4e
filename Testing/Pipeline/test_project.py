"""The manual matches the product, and Core's modules depend downwards only."""
import collections
import graphlib
import re
import sys
import unittest

import support
from support import ROOT

sys.path.insert(0, str(ROOT / "docs"))
import make_reference  # noqa: E402

CORE = [*ROOT.glob("Core/src/*/*"), *ROOT.glob("Core/include/*/*")]


def includes(path):
    return re.findall(r'#include "(\w+/\w+)\.h"', path.read_text("utf-8"))


def module_of(unit):
    folder, name = unit.split("/")
    return {"pressure": "particles"}.get(name, name) if folder == "trackpressure" else folder


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


class Project(unittest.TestCase):
    def test_the_filter_reference_is_current(self):
        self.assertEqual(set(make_reference.ORDER),
                         {path.stem for path in ROOT.glob("Plugin/Proxies/*.xml")})
        self.assertTrue(make_reference.page() == (ROOT / "docs/filters.md").read_text("utf-8"),
                        "run python3 docs/make_reference.py")

    def test_every_link_in_the_manual_leads_somewhere(self):
        for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
            for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)",
                                           page.read_text(encoding="utf-8")):
                with self.subTest(page=page.name, link=name, anchor=anchor):
                    target = page.parent / name if name else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))

    def test_core_follows_the_layers_of_the_architecture_page(self):
        lines = re.findall(r"^\d\. (`.*`)$", (ROOT / "docs/architecture.md").read_text("utf-8"),
                           re.MULTILINE)
        layer = {name: depth for depth, line in enumerate(lines)
                 for name in re.findall(r"\w+", line)}
        for path in CORE:
            module = module_of(f"{path.parent.name}/{path.stem}")
            for used in map(module_of, includes(path)):
                self.assertTrue(used == module or layer[used] < layer[module], (path, used))

    def test_no_files_of_core_include_each_other_in_a_ring(self):
        uses = collections.defaultdict(set)
        for path in CORE:
            unit = f"{path.parent.name}/{path.stem}"
            uses[unit] |= set(includes(path)) - {unit}
        self.assertEqual(len(list(graphlib.TopologicalSorter(uses).static_order())), len(uses))

    def test_each_type_name_has_one_meaning(self):
        definition = r"^(?:typedef (?:struct|enum) \{.*\}|\}|struct(?= \w+ \{)) (tp_\w+)(?:;| \{)"
        names = collections.Counter(
            name for path in CORE
            for name in re.findall(definition, path.read_text("utf-8"), re.MULTILINE))
        self.assertEqual([name for name, count in names.items() if count > 1], [])


if __name__ == "__main__":
    support.main()
