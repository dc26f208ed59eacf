"""Which GPIO does what, as plain numbers that the simulator and the layout read too."""

# ADS131M04, on SPI0. Its 8.192 MHz clock comes from an oscillator on the board.
ADC_SPI = 0
ADC_DOUT = 16
ADC_CS = 17
ADC_SCLK = 18
ADC_DIN = 19
ADC_DRDY = 20
ADC_SYNC = 21

# ADS1115, on I2C0. ALERT is not wired.
I2C_BUS = 0
I2C_SDA = 0
I2C_SCL = 1

# The Pico's own converter, behind a 4052.
MUX_COMMON = 26
MUX_SELECT = (27, 28)  # A, B

# ADF4351, on SPI1. CE is tied high.
SYNTH_SPI = 1
SYNTH_CLK = 10
SYNTH_DATA = 11
SYNTH_LD = 12
SYNTH_LE = 13

# Binary numbers, least significant bit first.
FILTER_SELECT = (2, 3, 4)
PHASE_SWITCH = (6, 7, 8)

BUZZER = 15
LED = 25  # on a Pico. The firmware asks for it by name, since on a W this pin selects the radio
