"""The commands that say what the board can do and how it is set, and that change its settings."""

from sixport_fw import VERSION, settings, words
from sixport_fw.terminal import text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sixport_fw.terminal.shell import Shell

_HELP = """\
read                       the four powers; Gamma, R + jX and VSWR if calibrated
live                       level bars and the result, until you press q
sweep [START STOP POINTS]  a table, a chart of VSWR, and the best match
freq [433.92MHz]           show or set the frequency
level [-4|-1|2|5]          show or set the source's level, in dBm
source [on|off]            show or switch the source
phase [0 to 7]             show or set the phase switch
zero                       measure the offsets, with the source off
calibrate                  calibrate at this frequency, with five standards
cal [clear]                list the stored calibration, or erase it
settings                   list the settings
set NAME [VALUE]           change one, or say what it takes
save                       keep the settings through a loss of power
defaults                   go back to the default settings
status                     versions, converter, lock and stored files
Ctrl-C stops a command. At the prompt it leaves for MicroPython."""


def do_help(shell: Shell, arguments: list[str]) -> None:
    shell.port.say(_HELP)


def do_settings(shell: Shell, arguments: list[str]) -> None:
    words.expect(arguments, "settings")
    for row in settings.TABLE:
        _show_setting(shell, row[0])
    if shell.instrument.unsaved():
        shell.port.say("There are changes that 'save' would keep.")


def _show_setting(shell: Shell, name: str) -> None:
    value = shell.instrument.settings[name]
    shown = settings.as_text(value)
    if name.endswith("_hz"):
        edges = value if isinstance(value, list) else [value]
        shown = ",".join(words.hertz_text(edge).replace(" ", "") for edge in edges)
    shell.port.say("  %-14s %s" % (name, shown))


def do_set(shell: Shell, arguments: list[str]) -> None:
    words.expect(arguments[:1], "set NAME VALUE; 'settings' lists the names", 1)
    # The unit may be left off a name: z0 is z0_ohm.
    names = [row[0] for row in settings.TABLE if row[0].rsplit("_", 1)[0] == arguments[0]]
    name = names[0] if names else arguments[0]
    if len(arguments) == 1:
        shell.port.say(f"  {name} takes {settings.describe(name)}")
    else:
        value = words.joined(arguments[1:])
        if name.endswith("_hz"):
            words.with_units(value, name == "bands_hz")
        shell.instrument.set(name, value)
    _show_setting(shell, name)


def do_save(shell: Shell, arguments: list[str]) -> None:
    words.expect(arguments, "save")
    shell.instrument.save()
    shell.port.say("Saved.")


def do_defaults(shell: Shell, arguments: list[str]) -> None:
    words.expect(arguments, "defaults")
    shell.instrument.configure(settings.defaults())
    shell.port.say("The default settings are in use, until a reset unless you 'save' them.")


def do_status(shell: Shell, arguments: list[str]) -> None:
    words.expect(arguments, "status")
    instrument, say = shell.instrument, shell.port.say
    fault = instrument.converter_fault(shell.meter().tick)
    laws, stored = instrument.laws, instrument.calibration
    say("Firmware     " + VERSION)
    say(f"Converter    {instrument.settings['converter']}, {'FAULTY' if fault else 'working'}")
    shell.port.show(f"Source       {instrument.settings['source']}, ")
    shell.show_frequency()
    say("Diode laws   " + (f"uploaded, {sum(laws.counts)} segments" if laws else "typical"))
    say("Calibration  " + (f"{stored.points} point(s); 'cal' lists it" if stored else "none"))
    for warning in (fault or instrument.sampler().converter.impostor, instrument.zero_fault):
        if warning:
            text.wrapped(shell.port, "WARNING: " + warning)
    shell.show_problems()
