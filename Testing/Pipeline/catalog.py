"""A small working pipeline for every proxy, for the tests that apply to them all."""
import xml.etree.ElementTree as ElementTree

import support
from support import pv

DATA = support.ROOT / "Data"
STATES = support.ROOT / "Testing/Pipeline/states"
DATA_PLACEHOLDER = "@DATA@"  # stands for DATA in those states


def particles(**settings):
    return pv.BenchmarkFlow(**{"Flow": "Potential Sphere", "NumberOfParticles": 200,
                               "WallResolution": 8, **settings})


def tracks():
    return particles(Sampling="Tracks", NumberOfFrames=7, Noise=0.001)


def resolved_sphere():
    """With enough particles for a pressure beside its wall."""
    return particles(NumberOfParticles=500)


def surface_pressure():
    flow = resolved_sphere()
    return pv.SurfacePressure(Input=flow, Surface=flow[1])


SOURCES = {
    "BenchmarkFlow": particles,
    "ParticleTrackReader": lambda: pv.ParticleTrackReader(FileName=str(DATA / "sphere-tracks.csv")),
    "PIVFieldReader": lambda: pv.PIVFieldReader(FileName=str(DATA / "cells-piv.csv")),
}
FILTERS = {
    "FitTracks": lambda: pv.FitTracks(Input=tracks()),
    "PoolSnapshots": lambda: pv.PoolSnapshots(Input=[particles(NumberOfFrames=3)]),
    "ParticleNetwork": lambda: pv.ParticleNetwork(Input=particles()),
    "PressureFromTracks": lambda: pv.PressureFromTracks(Input=particles(Flow="Taylor-Green")),
    "AssimilateTracks": lambda: pv.AssimilateTracks(Effort=0.2, Input=particles(
        Flow="Gaussian Vortex", Sampling="Tracks", NumberOfFrames=9)),
    "PressureFromGrid": lambda: pv.PressureFromGrid(
        Input=particles(Flow="Ethier-Steinman", Sampling="Grid", NumberOfFrames=3)),
    "SurfacePressure": surface_pressure,
    "MeshlessPressure": lambda: pv.MeshlessPressure(Input=particles(Flow="Taylor-Green")),
    "ComparePressure": lambda: pv.ComparePressure(
        Input=[pv.PressureFromTracks(Input=particles(Flow="Taylor-Green"))]),
    "PressureStatistics": lambda: pv.PressureStatistics(Input=pv.PressureFromGrid(
        Input=particles(Flow="Ethier-Steinman", Sampling="Grid", NumberOfFrames=4)), Period=1),
    "PressureSensitivity": lambda: pv.PressureSensitivity(
        Input=particles(Flow="Taylor-Green"), Steps=4),
}
PIPELINES = {**SOURCES, **FILTERS}


def declared_proxies():
    """The Python names of the proxies in the plugin's XML."""
    return {proxy.get("label").replace(" ", "")
            for path in (support.ROOT / "Plugin/Proxies").glob("*.xml")
            for proxy in ElementTree.parse(path).iter("SourceProxy") if proxy.get("label")}
