from pathlib import Path

import numpy as np

import sixport
from sixport_sim import Bench
from tests.reflectometer.simulated import stepped_loads


def write_table(power_w, volts):
    rows = np.column_stack([10 * np.log10(power_w) + 30, volts])
    np.savetxt("table.csv", rows, delimiter=",", header="power_dbm,v1,v2,v3,v4", comments="")


def assert_follows_the_diodes(path, bench):
    power, volts = bench.diode_table()
    law = sixport.load_detector(path).laws[0]
    within = (volts[:, 0] > law.foot_v) & (volts[:, 0] < law.knots_v[-1])
    scale = law.watts(volts[within, 0]) / power[within]
    assert np.ptp(scale) < 0.02 * scale.mean()


def test_fit(cli):
    write_table(*Bench().diode_table())
    run = cli("detector", "fit", "table.csv", "-o", "laws.json").succeeded()
    assert run.out.count("segments") == 4
    assert_follows_the_diodes("laws.json", Bench())


def test_a_mistyped_row_is_pointed_out(cli):
    power, volts = Bench().diode_table()
    volts[20, 1] *= 1.1
    write_table(power, volts)
    assert "v2 is 9% off" in cli("detector", "fit", "table.csv", "-o", "laws.json").succeeded().err


def test_a_table_of_three_rows_draws_a_warning(cli):
    power, volts = Bench().diode_table()
    rows = [0, len(power) // 2, -1]
    write_table(power[rows], volts[rows])
    assert "add rows" in cli("detector", "fit", "table.csv", "-o", "laws.json").succeeded().err


def test_a_bad_table_is_named_and_writes_nothing(cli):
    power, volts = Bench().diode_table()
    write_table(power, 0 * volts)
    cli("detector", "fit", "table.csv", "-o", "laws.json").refused("table.csv", "does not change")
    assert not Path("laws.json").exists()


def test_find_from_files(cli):
    words = []
    for k, load in enumerate(stepped_loads(Bench())):
        names = [f"{k}_{level}.csv" for level in range(len(load))]
        for name, readings in zip(names, load, strict=True):
            sixport.save_readings(name, readings)
        words += ["--load", ",".join(names)]
    cli("detector", "find", *words, "-o", "laws.json").succeeded()
    assert_follows_the_diodes("laws.json", Bench())


def test_find_at_a_board(cli):
    sweep = ["--sweep", "300MHz:4.4GHz:9"]
    cli("detector", "find", "--port", "sim", *sweep, "-o", "laws.json").succeeded()
    assert_follows_the_diodes("laws.json", Bench())
