"""Every screen, by name."""

from .bar import BarScreen
from .calibration import CalibrationScreen
from .call import CallScreen
from .control import ControlScreen
from .fit import FitScreen
from .mode import ModeScreen
from .options import OptionsScreen
from .pages import PagesScreen
from .practice import PracticeScreen
from .remote import RemoteScreen
from .screen import Screen
from .sensor import SensorScreen
from .signal import SignalScreen
from .training import TrainingScreen
from .voice_options import VoicesScreen
from .words import WordsScreen

SCREENS: dict[str, type[Screen]] = {
    "bar": BarScreen,
    "calibration": CalibrationScreen,
    "call": CallScreen,
    "control": ControlScreen,
    "fit": FitScreen,
    "mode": ModeScreen,
    "options": OptionsScreen,
    "pages": PagesScreen,
    "voices": VoicesScreen,
    "words": WordsScreen,
    "practice": PracticeScreen,
    "remote": RemoteScreen,
    "sensor": SensorScreen,
    "signal": SignalScreen,
    "training": TrainingScreen,
}
