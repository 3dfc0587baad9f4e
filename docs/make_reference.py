"""Writes filters.md from the plugin's XML: python3 docs/make_reference.py [OUTPUT]"""
import re
import sys
import xml.etree.ElementTree as ElementTree
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).resolve().parents[1]
ORDER = ("ParticleTrackReader", "PIVFieldReader", "BenchmarkFlow", "FitTracks", "PoolSnapshots",
         "ParticleNetwork", "PressureFromTracks", "PressureFromGrid", "SurfacePressure",
         "MeshlessPressure", "ComparePressure", "PressureSensitivity", "PressureStatistics",
         "AssimilateTracks")
COMMON = ("Fluid", "Source", "Arrays", "Measurements", "WallModel",
          "Reference", "Uncertainty", "Gas", "Tracers", "Convergence")
INTRODUCTION = """# Filter reference

The names are Python's; the GUI shows the same words with spaces. Properties marked * are advanced:
the gear button of the Properties panel shows them. This page is generated from `Plugin/Proxies` by
`docs/make_reference.py`, and ParaView's Help window has the same text.
"""


def load(path: Path, leave_out: tuple[str, ...] = ()) -> ElementTree.Element:
    def expand(text: str) -> str:
        return re.sub(r"@(\w+)@", lambda name: "" if name[1] in leave_out else expand(
            (ROOT / f"Plugin/Shared/{name[1]}.xml").read_text(encoding="utf-8")), text)
    return ElementTree.fromstring(f"<root>{expand(path.read_text(encoding='utf-8'))}</root>")


def prose(element: Optional[ElementTree.Element]) -> str:
    text = " ".join((element.text or "").split()) if element is not None else ""
    return re.sub(r"([|*<])", r"\\\1", text)


def table(owner: ElementTree.Element) -> str:
    rows = ["| Property | Meaning |", "|---|---|"]
    for item in owner:
        if not item.tag.endswith("Property") or item.get("information_only"):
            continue
        name = re.sub(r"\W", "", item.get("label", ""))
        mark = "\\*" if item.get("panel_visibility") == "advanced" else ""
        choices = ", ".join(f"`{entry.get('text')}`" for entry in item.iter("Entry"))
        rows.append(f"| `{name}`{mark} | {choices + '. ' if choices else ''}"
                    f"{prose(item.find('Documentation'))} |")
    return "\n".join(rows)


def section(name: str) -> str:
    path = ROOT / f"Plugin/Proxies/{name}.xml"
    proxy = next(load(path, COMMON).iter("SourceProxy"))
    shared = [f"[{part}](#common-properties-{part.lower()})" for part in COMMON
              if f"@{part}@" in path.read_text(encoding="utf-8")]
    outputs = [f"{port.get('index')} {port.get('name')}" for port in proxy.iter("OutputPort")]
    parts = [f"## {name}", prose(proxy.find("Documentation")), table(proxy),
             f"Common properties: {', '.join(shared)}." if shared else "",
             f"Outputs: {', '.join(outputs)}." if outputs else ""]
    return "\n\n".join(filter(None, parts)) + "\n"


def page() -> str:
    common = [f"## Common properties: {part}\n\n"
              f"{table(load(ROOT / f'Plugin/Shared/{part}.xml'))}\n" for part in COMMON]
    return "\n".join([INTRODUCTION, *map(section, ORDER), *common])


if __name__ == "__main__":
    Path(sys.argv[1] if len(sys.argv) > 1 else ROOT / "docs/filters.md").write_text(
        page(), encoding="utf-8")
