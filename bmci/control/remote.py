"""The states, for the modules that still look for them here."""

from bmci.control.states import State as State
from bmci.control.states import StateChange as StateChange
