"""Where commands go: the IR bridge, LIRC, MQTT, a key press and the loudspeaker."""

from bmci.outputs.hub import Outputs
from bmci.outputs.link import Delivery, Outcome, Status
from bmci.system.ports import Port, list_ports

__all__ = ["Delivery", "Outcome", "Outputs", "Port", "Status", "list_ports"]
