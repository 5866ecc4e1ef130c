"""Every screen, by name."""

from collections.abc import Callable

from .bar import BarScreen
from .calibration import CalibrationScreen
from .call import CallScreen
from .check import CheckScreen
from .control import ControlScreen
from .exercises import ExercisesScreen
from .first_run import ConsentScreen, SafetyScreen, WelcomeScreen
from .fit import FitScreen
from .host import Host
from .mode import ModeScreen
from .options import open_options
from .pages import PagesScreen
from .people import NewPersonScreen, PeopleScreen, RenameScreen
from .practice import PracticeScreen
from .remote import RemoteScreen
from .screen import Screen
from .sensor import SensorScreen
from .signal import SignalScreen
from .training import TrainingScreen
from .voice_options import VoicesScreen
from .words import WordsScreen

SCREENS: dict[str, Callable[[Host], Screen]] = {
    "bar": BarScreen,
    "calibration": CalibrationScreen,
    "call": CallScreen,
    "check": CheckScreen,
    "consent": ConsentScreen,
    "control": ControlScreen,
    "exercises": ExercisesScreen,
    "fit": FitScreen,
    "mode": ModeScreen,
    "new-person": NewPersonScreen,
    "options": open_options,
    "pages": PagesScreen,
    "people": PeopleScreen,
    "practice": PracticeScreen,
    "remote": RemoteScreen,
    "rename": RenameScreen,
    "safety": SafetyScreen,
    "sensor": SensorScreen,
    "signal": SignalScreen,
    "training": TrainingScreen,
    "voices": VoicesScreen,
    "welcome": WelcomeScreen,
    "words": WordsScreen,
}
