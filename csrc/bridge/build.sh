#!/bin/sh
# Compile the firmware with avr-gcc into bridge.hex, which bmci ships, or into the file named.
set -e
here=$(dirname "$0")
elf=$(mktemp)
trap 'rm -f "$elf"' EXIT
avr-gcc -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -Os -Wall -Wextra -Wshadow -Werror \
    -o "$elf" "$here"/*.c
avr-objcopy -O ihex -R .eeprom "$elf" "${1:-$here/bridge.hex}"
