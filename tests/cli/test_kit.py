import json
from pathlib import Path

from sixport import load_kit

SWEEP = ("--sweep", "300MHz:4.4GHz:42")


def test_a_weak_kit_is_explained_and_its_cure_can_be_saved(cli):
    out = cli("kit", "four-shorts", *SWEEP, "-o", "cured.toml").succeeded().out
    assert "300 MHz to 1.5 GHz: standards 'short_" in out
    assert "would make it good" in out
    assert len(load_kit("cured.toml").standards) > 5
    assert "The kit is good over 300 MHz to 4.4 GHz" in cli("kit", "cured.toml", *SWEEP).out


def test_json(cli):
    summary = json.loads(cli("kit", "four-shorts", *SWEEP, "--json").succeeded().out)
    assert not summary["good"]
    assert summary["usable"]
    assert summary["weak_spans"][0]["low_hz"] == 3e8
    assert summary["worst_cured_weakness"] < 5 < summary["worst_weakness"]


def test_an_open_a_short_and_a_load_are_called_unusable_and_pointed_to_unknown_loads(cli):
    names = ("short", "open", "load")
    Path("k.toml").write_text("".join(f'[[standard]]\nname = "{name}"\n' for name in names))
    out = cli("kit", "k.toml", "--sweep", "1GHz").succeeded().out
    assert "The kit cannot be used: a six-port needs 5 known standards" in out
    assert "weak" not in out
    assert "sixport kit sol" in out
    assert not json.loads(cli("kit", "k.toml", "--sweep", "1GHz", "--json").out)["usable"]


def test_names_stay_text_on_the_terminal_and_in_the_picture(cli):
    Path("k.toml").write_text(
        "name = '$\\oops$'\n[[standard]]\nname = '_$\\frac$'\ntype = 'open'\n"
        '[[standard]]\nname = "a\\u001b[2Jb"\ntype = "short"\n'
    )
    run = cli("kit", "k.toml", "--sweep", "1GHz", "--plot", "k.svg").succeeded()
    assert "a [2Jb" in run.out
    assert all(name in Path("k.svg").read_text() for name in ("$\\oops$", "_$\\frac$"))


def test_bad_input(cli):
    Path("a.s1p").write_text("# GHz S RI\n1 0 0\n2 0 0\n")
    Path("k.toml").write_text('[[standard]]\nfile = "a.s1p"\n')
    cli("kit", "k.toml").refused("'a' covers 1 GHz to 2 GHz")
    cli("kit", "k.toml", "-o", "k.toml").refused("overwritten")
    cli("kit", "nonesuch").refused("built-in kit")
