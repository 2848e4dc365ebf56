"""Works the plugin as a planner would, inside QGIS."""

import os
import sys
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication
from qgis.utils import iface

PLUGIN = "reefgis_qgis"
HOME = Path(os.environ["TEST_HOME"])
LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
python_errors = []
"""What would have opened QGIS's "Python error" dialog."""


def install_plugin():
    import pyplugin_installer

    def record(*error):
        python_errors.append("".join(traceback.format_exception(*error[:3])))
        print(python_errors[-1], file=sys.stderr)

    sys.excepthook = qgis.utils.showException = record
    iface.mainWindow().resize(1400, 900)
    iface.newProject()
    pyplugin_installer.instance().installFromZipFile(str(HOME / "plugin.zip"))
    iface.messageBar().clearWidgets()
    assert PLUGIN in qgis.utils.plugins, python_errors
    pause(0.1)


def unload_plugin():
    qgis.utils.unloadPlugin(PLUGIN)


def load_plugin():
    assert qgis.utils.loadPlugin(PLUGIN)
    assert qgis.utils.startPlugin(PLUGIN)


def panel():
    return qgis.utils.plugins[PLUGIN].panel


def module(name):
    return __import__(f"{PLUGIN}.{name}", fromlist=["*"])


def pause(seconds):
    loop = QEventLoop()
    QTimer.singleShot(int(seconds * 1000), loop.quit)
    loop.exec()


def wait_until(condition, limit_s=240):
    deadline = time.monotonic() + limit_s
    while not condition():
        assert time.monotonic() < deadline, "Waited too long"
        pause(0.01)


def settle():
    """Wait until the engine has nothing left to do."""
    quiet = 0
    while quiet < 2:
        pause(0.04)
        quiet = quiet + 1 if panel().session.worker.idle else 0
        wait_until(lambda: panel().session.worker.idle, 900)


def wait_for_map():
    pause(0.005)
    wait_until(lambda: not iface.mapCanvas().isDrawing())


def press(text, within=None):
    """Press the one visible button with this text."""
    buttons = (within or panel()).findChildren(QAbstractButton)
    (button,) = [b for b in buttons if b.text() == text and b.isVisible()]
    assert button.isEnabled()
    button.click()


def turn_to(page):
    panel().tabs.setCurrentWidget(page)
    settle()
    return page


def open_study(text):
    panel().menu.open(module("locations").parse_location(str(text)))
    settle()
    assert not message("error")


def message(kind):
    return panel().status.banners[kind].message.text()


def dialog(kind):
    """The open dialog whose class has this name."""
    shown = [w for w in QApplication.topLevelWidgets() if w.isVisible()]
    (found,) = [w for w in shown if type(w).__name__ == kind]
    return found


def when_asked(kind, answer):
    """Call `answer(dialog)` on the next modal dialog, which blocks whoever opened it."""

    def look():
        asking = QApplication.activeModalWidget()
        if type(asking).__name__ == kind:
            answer(asking)
        else:
            QTimer.singleShot(20, look)

    QTimer.singleShot(0, look)


def mouse(kind, x, y, button=LEFT):
    """A mouse event at map coordinates."""
    canvas = iface.mapCanvas()
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
    place = QPointF(QPoint(round(pixel.x()), round(pixel.y())))
    event = QMouseEvent(kind, place, button, button, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(canvas.viewport(), event)


def click(x, y, button=LEFT):
    mouse(QEvent.Type.MouseButtonPress, x, y, button)
    mouse(QEvent.Type.MouseButtonRelease, x, y, button)


def drag(start, end):
    mouse(QEvent.Type.MouseButtonPress, *start)
    mouse(QEvent.Type.MouseMove, *end)
    mouse(QEvent.Type.MouseButtonRelease, *end)


def draw(corners):
    if not panel().propose.drawn.draw_button.isChecked():
        press("Draw on the map")
    for corner in corners:
        click(*corner)
    click(*corners[-1], RIGHT)


def among_reefs(*shares):
    """Points given as shares of the reefs' extent, from its south-west corner."""
    box = panel().map.group.layer("reefs").extent()
    return [
        (box.xMinimum() + x * box.width(), box.yMinimum() + y * box.height()) for x, y in shares
    ]


def ask(command, *values, flags=()):
    """The engine's own answer, to check the plugin against."""
    answers = []
    panel().session.ask(
        "", lambda call: call(command, *values, flags=flags), answers.append, answers.append
    )
    wait_until(lambda: answers)
    if isinstance(answers[0], Exception):
        raise answers[0]
    return answers[0]


def sql(query):
    return ask("sql", query)
