"""Serial ports: listing them, and finding the chosen one under whatever name it has now."""

import os
from collections import Counter
from dataclasses import dataclass, replace

from serial.tools import list_ports as system

from bmci.errors import BmciError

# Arduino's two USB vendor numbers, and the serial chips on Nanos and clones (CH340, FTDI, CP210x).
_ARDUINO_VENDORS = {0x2341, 0x2A03, 0x1A86, 0x0403, 0x10C4}


@dataclass(frozen=True)
class Port:
    """``address`` is the name to keep in a profile: it follows a USB device that is renamed."""

    device: str
    description: str
    likely_arduino: bool
    address: str
    socket: str = ""  # an address by the USB socket, which twins with one serial number need
    plugged_in: bool = False  # by USB or Bluetooth, as any board is, and not built in


def list_ports() -> tuple[Port, ...]:
    """This computer's serial ports, the likely ones first. None is opened."""
    ports = []
    for found in system.comports():
        address, socket = found.device, ""
        if is_usb := found.vid is not None and found.pid is not None:
            kind = f"usb:{found.vid:04x}:{found.pid:04x}"
            # Clones have no serial number, and the sensor may be one too: go by the USB socket.
            socket = f"{kind}@{found.location}" if found.location else ""
            address = f"{kind}:{found.serial_number}" if found.serial_number else socket or address
        description = "" if found.description == "n/a" else found.description
        plugged_in = is_usb or "rfcomm" in found.device or "Bluetooth link" in description
        likely_arduino = found.vid in _ARDUINO_VENDORS
        ports.append(Port(found.device, description, likely_arduino, address, socket, plugged_in))
    counts = Counter(port.address for port in ports)
    ports = [
        port if counts[port.address] == 1 else replace(port, address=port.socket or port.device)
        for port in ports
    ]
    return tuple(sorted(ports, key=lambda port: (not port.likely_arduino, port.device)))


def address_of(device: str) -> str:
    """The lasting name of the device that is now at this path, if it has one."""
    names = {os.path.normcase(name) for name in (device, os.path.realpath(device))}  # com3 is COM3
    ports = (port for port in list_ports() if os.path.normcase(port.device) in names)
    return next((port.address for port in ports if port.address != port.device), device)


def device_at(
    address: str, what: str = "bridge", how: str = "in the window or with `bmci bridge find`"
) -> str:
    """The path to open now. If there is none, the error says ``how`` to choose ``what`` again."""
    if not address.startswith("usb:"):
        return address
    for port in list_ports():
        if address in (port.address, port.socket):
            return port.device
    raise BmciError(
        f"The {what} ({address}) is not plugged in. Plug it into the USB socket it was in, "
        f"or choose it again {how}."
    )
