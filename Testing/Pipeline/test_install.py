"""An installation that has been moved: its examples, its batch command and its C library."""
import ctypes
import re
import tempfile
from pathlib import Path

import programs
import support

CONSUMER = """cmake_minimum_required(VERSION 3.18)
project(Consumer C)
find_package(TrackPressure 0.1 REQUIRED)
add_executable(static "{0}")
target_link_libraries(static PRIVATE TrackPressure::Core)
add_executable(shared "{0}")
target_link_libraries(shared PRIVATE TrackPressure::Shared)
"""


class Install(support.PipelineTest):
    @classmethod
    def setUpClass(cls):
        folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        programs.run("cmake", "--install", programs.BUILD, "--prefix", folder / "first")
        cls.prefix = (folder / "first").rename(folder / "moved")
        cls.examples = cls.prefix / "share/trackpressure/docs/examples"
        cls.environment = {**programs.ENVIRONMENT,
                           "PV_PLUGIN_PATH": str(cls.prefix / "lib/TrackPressure"),
                           "PKG_CONFIG_PATH": str(cls.prefix / "lib/pkgconfig")}

    def run_example(self, name):
        return programs.run_quietly(*programs.WITH_DISPLAY, "pvpython", "--dr",
                                    self.examples / name, self.folder,
                                    env=self.environment, cwd=self.folder)

    def test_the_demo_is_accurate_and_writes_files_that_open(self):
        self.assertLess(float(re.search(r"([\d.]+)% of", self.run_example("demo.py"))[1]), 6)
        result = support.output(support.pv.OpenDataFile(str(self.folder / "pressure.vtu")))
        self.assertEqual(len(support.array(result, "Pressure")), 3000)
        self.assertGreater((self.folder / "pressure.png").stat().st_size, 30000)

    def test_the_tutorial_finds_the_added_mass_force_and_the_total_drag(self):
        printed = self.run_example("tutorial.py")
        for pattern in (r"(?s)(-[\d.]+) N.*?(-[\d.]+) N", r"TotalFz: ([\d.]+) uN, exact ([\d.]+)"):
            found, exact = map(float, re.search(pattern, printed).groups())
            self.assertAlmostEqual(found / exact, 1, delta=0.05)

    def test_the_batch_command_finds_its_plugin(self):
        programs.run(self.prefix / "bin/trackpressure-batch", "--filter", "PressureFromGrid",
                     self.prefix / "share/trackpressure/Data/cells-piv.csv", "-o", self.folder,
                     env=programs.OUTSIDE)
        self.assertTrue((self.folder / "pressure_000000.vti").exists())

    def test_a_c_program_links_without_vtk(self):
        source = self.examples / "pressure.c"
        for package in ("trackpressure", "trackpressure-shared"):
            flags = programs.run("pkg-config", "--cflags", "--libs", package, env=self.environment)
            programs.run("cc", source, *flags.split(), "-o", self.folder / package)
        (self.folder / "CMakeLists.txt").write_text(CONSUMER.format(source))
        programs.run("cmake", "-S", self.folder, "-B", self.folder / "build",
                     f"-DCMAKE_PREFIX_PATH={self.prefix}")
        programs.run("cmake", "--build", self.folder / "build")
        for name in ("trackpressure", "trackpressure-shared", "build/static", "build/shared"):
            self.assertIn(f"{998.2 * 2**2 * 0.5**2 / 2:.1f} Pa", programs.run(self.folder / name))
            libraries = programs.run("ldd", self.folder / name)
            self.assertNotIn("vtk", libraries)
            self.assertEqual(bool(re.search(r"libtrackpressure\.so\.\d+\.\d+ ", libraries)),
                             "shared" in name)

    def test_the_shared_library_exports_the_public_functions_only(self):
        headers = "".join(path.read_text("utf-8") for path in self.prefix.glob("include/*/*.h"))
        code = re.sub(r"/\*.*?\*/", "", headers, flags=re.DOTALL)
        defined = programs.run("nm", "--defined-only", self.prefix / "lib/libtrackpressure.a")
        public = set(re.findall(r"\b(tp_\w+)\(", code)) & set(defined.split())
        exported = programs.run("nm", "-D", "--defined-only", "--format=just-symbols",
                                self.prefix / "lib/libtrackpressure.so")
        self.assertIn("tp_context_create", public)
        self.assertEqual(set(exported.split()), public)
        library = (self.prefix / "lib/libtrackpressure.so").resolve()
        version = ctypes.CDLL(str(library)).tp_version
        version.restype = ctypes.c_char_p
        self.assertEqual(library.name, f"libtrackpressure.so.{version().decode()}")


if __name__ == "__main__":
    support.main()
