"""Serial ports: listing them, and finding the chosen one under whatever name it has now."""

import os
from dataclasses import dataclass, replace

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


def list_ports() -> tuple[Port, ...]:
    """This computer's serial ports, the likely ones first. None is opened."""
    from serial.tools.list_ports import comports

    ports = []
    for found in comports():
        address = found.device
        if found.vid is not None and found.pid is not None:
            # Clones have no serial number, and the sensor may be one too: go by the USB socket.
            which = f":{found.serial_number}" if found.serial_number else f"@{found.location}"
            if found.serial_number or found.location:
                address = f"usb:{found.vid:04x}:{found.pid:04x}{which}"
        description = "" if found.description == "n/a" else found.description
        ports.append(Port(found.device, description, found.vid in _ARDUINO_VENDORS, address))
    addresses = [port.address for port in ports]
    ports = [
        port if addresses.count(port.address) == 1 else replace(port, address=port.device)
        for port in ports
    ]
    return tuple(sorted(ports, key=lambda port: (not port.likely_arduino, port.device)))


def address_of(device: str) -> str:
    """The lasting name of the device that is now at this path, if it has one."""
    path = os.path.realpath(device)
    return next((port.address for port in list_ports() if port.device in (device, path)), device)


def device_at(address: str) -> str:
    """The path to open now."""
    if not address.startswith("usb:"):
        return address
    for port in list_ports():
        if port.address == address:
            return port.device
    raise BmciError(
        f"The bridge ({address}) is not plugged in. Plug it into the USB socket it was in, "
        "or choose it again with `bmci bridge find`."
    )
