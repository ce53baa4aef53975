"""python tests/benchmarks/window.py CHAINS        (needs a display, such as xvfb-run -s "-screen 0 1920x1080x24")"""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

STARTER = """
import os, sys
from PySide6.QtCore import QEvent, QObject, QTimer
from scstudio.cli.main import main
from scstudio.gui.shell.main_window import MainWindow

class FirstPaint(QObject):
    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: os._exit(0))
        return False

show = MainWindow.show
MainWindow.show = lambda window: (window.installEventFilter(FirstPaint(window)), show(window))
main([])
"""


class Bench:
    def __init__(self):
        from PySide6.QtWidgets import QApplication

        import scstudio.render.charts  # noqa: F401  as the program does once it is on screen
        from scstudio.gui.shell.application import collect_garbage_on_this_thread
        from scstudio.gui.shell.main_window import MainWindow
        from scstudio.host.registry import installed

        self.application = QApplication([])
        self.collector = collect_garbage_on_this_thread()
        self.window = MainWindow(installed())
        self.window.show()
        self.longest_stall = 0.0

    def wait(self, done):
        """Turn the event loop, noting its longest turn."""
        while True:
            start = time.perf_counter()
            self.application.processEvents()
            self.application.sendPostedEvents(None, 52)  # deferred deletions
            finished = done()
            time.sleep(0.001)
            self.longest_stall = max(self.longest_stall, time.perf_counter() - start)
            if finished:
                return

    def settle(self):
        until = time.perf_counter() + 0.6
        self.wait(lambda: time.perf_counter() > until and not self.window.runs.running and self.window.checker.settled)

    def on_screen(self, action, done=lambda: True):
        start = time.perf_counter()
        action()
        self.wait(done)
        self.window.repaint()
        return time.perf_counter() - start

    def open(self, source):
        self.window.document.undo_stack.setClean()
        return self.on_screen(lambda: self.window.files.open_source(str(source)))

    def frames(self):
        """The slowest of the median frames, panning and zooming, from fitted to close."""
        from PySide6.QtCore import QPointF

        canvas, medians = self.window.canvas, []
        for zoom in (None, 0.03, 0.1, 0.25, 0.62, 1.0):
            canvas.fit()
            if zoom:
                canvas.zoom_by(zoom / canvas.viewport.zoom)
                busiest = statistics.mode(canvas.drawing.ends[:, 1].tolist())
                canvas.set_viewport(canvas.viewport.centred_on(QPointF(*canvas.drawing.xy[busiest])))
            times = []
            for step in range(20):
                start = time.perf_counter()
                canvas.set_viewport(
                    canvas.viewport.panned(QPointF(3, 2)).zoomed(1.01 ** (-1) ** step, QPointF(400, 250))
                )
                self.application.processEvents()
                times.append(time.perf_counter() - start)
            medians.append(statistics.median(times))
        canvas.fit()
        return max(medians)

    def type_lead_time(self, value):
        editor = self.window.inspector.editor("lead_time")
        editor.line.setText(str(value))
        editor.line.setModified(True)
        editor.commit()


def large_network(folder):
    rng, widths = random.Random(1), (6000, 4000, 3000, 3000, 4000)
    stages, links = ["name,lead_time,cost_added,demand_mean,demand_std"], ["source,target"]
    for layer, width in enumerate(widths):
        for index in range(width):
            stages.append(f"L{layer}-{index},{rng.randint(1, 9)},{rng.randint(1, 9)},{'20,6' if layer == 4 else ','}")
            near = index * widths[layer - 1] // width // 50 * 50
            links += [
                f"L{layer - 1}-{near + each},L{layer}-{index}" for each in rng.sample(range(50), (0, 6, 5, 1, 1)[layer])
            ]
    (folder / "stages.csv").write_text("\n".join(stages))
    (folder / "links.csv").write_text("\n".join(links))


def main(chains, scratch):
    from measuring import finish, peak_megabytes, report, timed

    from scstudio.host.loading import prepare_for_solvers

    prepare_for_solvers()
    os.environ["SCSTUDIO_HOME"] = str(scratch / "home")
    report(
        "from the command to the window's first paint",
        timed(lambda: subprocess.run([sys.executable, "-c", STARTER]))[1],
        "s",
        at_most=1.5,
    )
    bench = Bench()
    window = bench.window
    bench.open("example:kodak-camera")
    bench.settle()
    window.document.select(["s1"])
    bench.settle()
    times = [
        bench.on_screen(lambda days=days: bench.type_lead_time(days), lambda: not window.runs.stale)
        for days in range(20, 41)
    ]
    report("Kodak: from an edit to its answer on screen, median", statistics.median(times) * 1000, "ms", at_most=100)
    report("the slowest of 21", max(times) * 1000, "ms")

    report("chain 38: opened and laid out", bench.open(chains / "38"), "s", at_most=3)
    bench.settle()
    report("a frame, at the slowest zoom", bench.frames() * 1000, "ms", at_most=33)
    bench.settle()
    for name, start in (("optimising", window.runs.run), ("checking by simulation", window.runs.check)):
        from PySide6.QtCore import QTimer

        bench.longest_stall = 0.0
        QTimer.singleShot(0, start)
        bench.settle()
        assert window.runs.answer and not window.runs.error
        report(f"the longest stall while {name}", bench.longest_stall * 1000, "ms", at_most=200)
    report("the window's peak memory", peak_megabytes(), "MB", at_most=600)

    large_network(scratch)
    report("20,000 stages and 46,000 links: opened and laid out", bench.open(scratch), "s")
    bench.settle()
    report("a frame, at the slowest zoom", bench.frames() * 1000, "ms")
    report("selecting a stage", bench.on_screen(lambda: window.document.select(["s9000"])) * 1000, "ms")
    report("an edit", bench.on_screen(lambda: bench.type_lead_time(30)) * 1000, "ms")
    report("showing the Stages table", bench.on_screen(lambda: window.tabs.setCurrentIndex(1)) * 1000, "ms")
    report("the window's peak memory", peak_megabytes(), "MB")
    window.document.undo_stack.setClean()
    window.close()
    finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), Path(folder))
