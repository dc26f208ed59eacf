"""The six-port firmware for the Raspberry Pi Pico."""

VERSION = "0.2.0"
PROTOCOL = 1
