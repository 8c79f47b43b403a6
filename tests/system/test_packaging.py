"""The package, the units, and the installed engine."""

import os
import re
import signal
import socket

from harness import BUILD, SOURCE, Case, output, plant


class Packaging(Case):
    def test_the_package_runs_from_elsewhere_under_tight_units(self) -> None:
        output("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder, cwd=self.folder)
        [package] = self.folder.glob("nowcastd_*.deb")
        for needed in ("libzmq5", "libpaho-mqtt", "libmicrohttpd12", "tzdata"):
            self.assertIn(needed, output("dpkg-deb", "--field", package, "Depends"))
        output("dpkg-deb", "--extract", package, self.folder)
        usr = self.folder / "usr"
        program = usr / "bin/nowcastd"
        self.assertIn("is valid", output(program, "check", "--config", usr / "share/nowcastd/example.jsonc"))
        self.assertIn("coverage", output(program, "demo", "--publish", self.publish, "--duration", "3s",
                                         "--listen", f"127.0.0.1:{self.port}", cwd="/"))
        self.start_daemon(plant(), program, cwd="/")
        self.assertIn(b"Chart.js", self.get("/chart.js")[1])

        pages = usr / "share/doc/nowcastd"
        links = {link for page in pages.glob("*.md") for link in re.findall(r"\]\(([^#):]+)[#)]", page.read_text())}
        self.assertIn("models.md", links)
        self.assertEqual([link for link in links if not (pages / link).exists()], [])

        manual = (usr / "share/man/man1/nowcastd.1").read_text()
        commands = re.findall(r"(?m)^  ([a-z]+) ", output(program, "--help"))
        self.assertIn("run", commands)
        for command in commands:
            self.assertRegex(manual, rf"(?m)^\.BI? \"?{command}\b")

        for unit in list((usr / "lib/systemd/system").iterdir()):
            unit.write_text(unit.read_text().replace("ExecStart=nowcastd", f"ExecStart={program}"))
            output("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", unit)
            output("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
            for drop_in in (usr / "share/nowcastd/drop-ins").iterdir():
                (folder := unit.with_suffix(".service.d")).mkdir(exist_ok=True)
                (folder / drop_in.name).write_text(drop_in.read_text())
            self.assertEqual(len(list(folder.iterdir())), 2)
            output("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", unit)
            rating = output("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
            self.assertRegex(rating, r"DeviceAllow=.*char-ttyUSB:rw")
            self.assertRegex(rating, r"AmbientCapabilities=.*process receives")

    def test_the_two_units_differ_only_in_their_names(self) -> None:
        template = (SOURCE / "systemd/nowcastd@.service").read_text()
        self.assertEqual(template.replace(" for %i", "").replace("-%i", "").replace("%i", "nowcastd"),
                         (SOURCE / "systemd/nowcastd.service").read_text())

    def test_systemd_hears_of_readiness_life_reloads_and_the_end(self) -> None:
        listener = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        listener.bind(str(self.folder / "notify"))
        listener.settimeout(90)
        state = self.folder / "state"
        daemon = self.start_daemon(plant(), env={**os.environ, "NOTIFY_SOCKET": listener.getsockname(),
                                                 "WATCHDOG_USEC": "1500000", "STATE_DIRECTORY": str(state)})

        def next_news() -> bytes:
            while (message := listener.recv(4096)).startswith(b"WATCHDOG"):
                pass
            return message
        self.assertEqual(listener.recv(4096), b"READY=1")
        messages = [listener.recv(4096) for _ in range(2)]
        self.assertEqual(messages[1], b"WATCHDOG=1\nSTATUS=0 of 2 sensors ok; no broker")
        daemon.send_signal(signal.SIGHUP)
        self.assertEqual((next_news(), next_news()), (b"RELOADING=1", b"READY=1"))
        daemon.terminate()
        self.assertIn(b"STOPPING=1", next_news())
        self.assertEqual(daemon.wait(), 0)
        self.assertTrue((state / "snapshot").exists())

    def test_a_program_can_embed_the_installed_engine(self) -> None:
        output("cmake", "--install", BUILD, "--prefix", self.folder, "--component", "engine")
        output("cmake", "-S", SOURCE / "docs/examples/embedding", "-B", self.folder / "b", "-G", "Ninja",
               f"-DCMAKE_PREFIX_PATH={self.folder}")
        output("cmake", "--build", self.folder / "b")
        self.assertRegex(output(self.folder / "b/embedding").splitlines()[-1], r"^P10 in 1 min: [3-7]\d\d")
