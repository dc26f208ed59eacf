"""The page in Chromium. `tab` fails any test whose page raises an error or asks another origin."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

import sixport
from sixport_sim.loads import antenna
from tests.web.browsing import PHONE, place_of, press, tab, view
from tests.web.serving import serving, true_dip_hz

AXE = Path(__file__).resolve().parents[2] / "node_modules" / "axe-core" / "axe.min.js"
MARKUP = "<img src=x onerror=alert(1)>"


def type_in(scope, label, text):
    scope.get_by_label(label, exact=True).fill(text)
    scope.get_by_label(label, exact=True).press("Enter")


def expect_dip_at(page, frequency_hz):
    """The marker that follows the best match comes to within 1 MHz of it."""
    shown = 'parseFloat(document.querySelector("[data-marker=B] .value")?.textContent)'
    page.wait_for_function(f"(ghz) => Math.abs({shown} - ghz) < 1e-3", arg=frequency_hz / 1e9)


def saved(page, kind, folder):
    press(page, "Save")
    with page.expect_download() as download:
        page.get_by_role("button", name=re.compile(f"^{kind}")).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def drop(page, name, text, times=1):
    page.evaluate(
        """([name, text, times]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([text.repeat(times)], name));
          document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        [name, text, times],
    )


def touchstone(length):
    hz = np.linspace(2e9, 3e9, 101)
    rows = [f"{f} {g.real} {g.imag}" for f, g in zip(hz, antenna(length)(hz), strict=True)]
    return "\n".join(["# Hz S RI R 50", *rows])


@pytest.mark.slow
def test_from_the_wizard_to_a_trimmed_antenna_and_its_files(browser, tmp_path):
    with serving(calibrated=False, points=41) as client, tab(browser, client.url) as page:
        wizard = page.get_by_role("dialog")
        press(page, "Show me each step")
        expect(wizard).to_contain_text("no frame was lost")
        press(page, "Next")
        expect(wizard).to_contain_text("holds diode laws")
        press(page, "Next")
        for label, text, said in (("Start", "2 GHz", "2 GHz to 4.4"), ("Stop", "3000", "to 3 GHz")):
            expect(wizard.get_by_role("button", name="Begin")).to_be_enabled()
            type_in(wizard, label, text)
            expect(wizard).to_contain_text(said)
        expect(wizard.get_by_role("button", name="Begin")).to_be_enabled()
        wizard.get_by_label("Points").select_option("21")
        client.until("wizard", lambda shown: shown["plan"]["points"] == 21 and not shown["busy"])
        press(page, "Begin")
        expect(wizard).to_contain_text(re.compile(r"Detector 4[\d.]+ mV"))
        for number in range(1, 8):
            expect(wizard).to_contain_text(f"Standard {number} of 7")
            press(page, "Take it")
            if number == 3:  # a reload in mid-calibration, and mid-sweep
                client.until("wizard", lambda shown: shown["busy"] or shown["current"] != "match")
                page.reload()
        expect(wizard).to_contain_text("The calibration is good")
        press(page, "Save and measure")
        expect_dip_at(page, true_dip_hz(1.0))

        page.get_by_label("Antenna length").fill("0.94")
        expect_dip_at(page, true_dip_hz(0.94))
        press(page, "Hold")
        expect(page.get_by_role("button", name="Run")).to_be_visible()
        for kind in ("Touchstone", "CSV"):
            back = sixport.load_measurement(saved(page, kind, tmp_path))
            error = np.abs(back.gamma - antenna(0.94)(back.frequency_hz))
            assert (len(error), back.trusted.all()) == (41, True)
            assert error.max() < 0.005
            assert np.mean(error < 2.5 * back.uncertainty) > 0.9
        # The trace in the picture is lowest where the dip is.
        picture = imread(saved(page, "Picture", tmp_path))[..., :3]
        chart = page.locator("[data-kind=vswr]").bounding_box()
        inside = picture[: int(chart["height"]) - 12, : int(chart["width"])]
        rows, columns = np.nonzero(np.abs(inside - np.array([0, 103, 165]) / 255).sum(axis=2) < 0.2)
        lowest = columns[rows >= rows.max() - 3].mean() - 20
        assert lowest == pytest.approx(place_of(page, true_dip_hz(0.94))["x"], abs=12)


@pytest.mark.slow
def test_markers_and_zoom_by_mouse_and_keys_reach_a_second_tab_and_a_finger(browser, client):
    client.sweep()
    with tab(browser, client.url) as page, tab(browser, client.url, **PHONE) as phone:
        chart = page.locator("[data-kind=vswr]")
        first, mirrored = (one.get_by_label("Marker 1's frequency") for one in (page, phone))
        expect_dip_at(page, true_dip_hz(1.0))

        def drag(from_hz, to_hz):
            chart.hover(position=place_of(page, from_hz))
            page.mouse.down()
            chart.hover(position=place_of(page, to_hz))
            page.mouse.up()

        chart.click(position=place_of(page, 2.2e9))
        expect(mirrored).to_have_value("2.2 GHz")
        page.keyboard.press("ArrowRight")
        expect(first).to_have_value("2.25 GHz")
        drag(2.25e9, 2.7e9)
        expect(first).to_have_value("2.7 GHz")
        phone.locator("[data-kind=vswr]").tap(position=place_of(phone, 2.85e9))
        expect(first).to_have_value("2.85 GHz")
        page.locator("[data-kind=smith]").click(position={"x": 110, "y": 310})  # past its low end
        expect(first).to_have_value("2 GHz")
        type_in(page, "Marker 1's frequency", "2.555")
        page.get_by_label("What the markers show").select_option("B")
        expect(page.locator("[data-marker='1'] .value").first).to_have_text(
            re.compile(r"^10[45]\.")
        )

        chart.focus()
        for key, markers in (("m", 3), ("Delete", 2)):
            page.keyboard.press(key)
            expect(phone.locator("[data-marker]")).to_have_count(markers)
            expect(page.locator("[data-marker]")).to_have_count(markers)
        for key, buttons in (("+", 2), ("Escape", 0)):
            page.keyboard.press(key)
            expect(page.locator("#zoomed button")).to_have_count(buttons)
        page.keyboard.press("k")
        expect(page.locator("#trust")).to_contain_text("Memory 1")

        drag(2.1e9, 2.8e9)
        press(page, "Sweep this range")
        sweep = client.until("sweep", lambda sweep: sweep["start_hz"] > 2e9)
        assert [sweep["start_hz"], sweep["stop_hz"]] == pytest.approx([2.1e9, 2.8e9], abs=5e6)
        expect(phone.get_by_label("Start", exact=True)).to_have_value(re.compile(r"^2\.(1|09)"))
        type_in(page, "Start", "9 GHz")
        expect(page.locator("#toast")).to_contain_text("below the stop")
        expect(page.get_by_label("Start", exact=True)).to_have_value(re.compile(r"^2\.(1|09)"))


def test_with_no_board_a_dropped_file_is_analysed_and_its_name_stays_text(browser):
    with serving(None, calibrated=False) as client, tab(browser, client.url) as page:
        expect(page.get_by_role("heading", name="No board was found")).to_be_visible()
        drop(page, "big.s1p", "1234567\n", times=(1 << 20) + 1)
        expect(page.locator("#toast")).to_contain_text("at most 8 MB")
        drop(page, f"{MARKUP}.s1p", "no numbers")
        expect(page.locator("#toast")).to_contain_text(MARKUP)
        drop(page, f"{MARKUP}.s1p", touchstone(1.05))
        drop(page, "other.s1p", touchstone(1.05))
        expect_dip_at(page, true_dip_hz(1.05))
        expect(page.locator("#trust")).to_contain_text(MARKUP)
        view(page, "Traces")
        type_in(page, "Note on other.s1p", MARKUP)
        client.until("traces", lambda traces: MARKUP in [one["note"] for one in traces["list"]])
        assert page.locator("img").count() == 1  # the page's own
        press(page, "Use the simulator")
        expect(page.get_by_role("button", name="Calibrate it for me")).to_be_visible()


@pytest.mark.slow
def test_one_click_starts_it_and_it_outlasts_a_frozen_tab_an_unplugged_board_and_a_restart(browser):
    with serving(calibrated=False) as client:
        port = int(client.host.split(":")[1])
        with tab(browser, client.url) as page:
            press(page, "Calibrate it for me")
            expect_dip_at(page, true_dip_hz(1.0))

            debugger = page.context.new_cdp_session(page)
            debugger.send("Debugger.enable")
            debugger.send("Debugger.pause")
            client.send("simulator.trim", length=1.08)
            client.until("analysis", lambda analysis: analysis["best_hz"] < 2.3e9)
            debugger.send("Debugger.disable")
            expect_dip_at(page, true_dip_hz(1.08))

            press(page, "Unplug the board")
            expect(page.locator("#banner")).to_contain_text("unplugged")
            page.get_by_label("Antenna length").fill("0.9")
            expect_dip_at(page, true_dip_hz(1.08))
            press(page, "Plug it in again")
            expect_dip_at(page, true_dip_hz(0.9))

            client.stop()
            expect(page.locator("#banner")).to_contain_text("server has stopped")
            with serving(calibrated=False, mode="run", http_port=port):
                expect_dip_at(page, true_dip_hz(1.0))
                expect(page.locator("#banner")).to_be_empty()


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{"color_scheme": "light"}, PHONE | {"color_scheme": "dark"}],
    ids=["laptop", "phone"],
)
def test_it_fits_and_passes_axe(browser, client, options):
    if not (AXE.exists() or os.environ.get("CI")):
        pytest.skip("npm install")

    def check(place):
        found = page.evaluate("axe.run({ resultTypes: ['violations'] })")["violations"]
        assert [(one["id"], one["nodes"][0]["html"]) for one in found] == [], place
        assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]

    client.session.station.simulated.bench.warm(30, detector=1)  # for some flags
    client.sweep()
    client.send("traces.remember")
    client.send("analyst.place", at=2.3e9)
    with tab(browser, client.url, **options) as page:
        page.evaluate(AXE.read_text(encoding="utf-8"))
        expect(page.locator("#panel")).to_contain_text("calibrate again")
        for chart, panel in (("All", "Answers"), ("Time domain", "Match"), ("Smith", "Traces")):
            view(page, chart)
            view(page, panel)
            expect(page.get_by_role("tab", name=panel)).to_have_attribute("aria-selected", "true")
            check(panel)
        client.session.station.simulated.bench.warm(-30, detector=1)
        client.work("wizard.open")
        for command, values, title in (
            ("wizard.go", {"step": "start"}, "Calibration"),
            ("wizard.go", {"step": "check"}, "Check the board"),
            ("wizard.go", {"step": "laws"}, "Diode laws"),
            ("wizard.go", {"step": "kit"}, "Choose the kit"),
            ("wizard.refresh", {"cable": False}, "Standard 1 of 1"),
            ("wizard.take", {"name": "open"}, "The calibration is"),
        ):
            client.work(command, **values)
            expect(page.locator("#wizard-title")).to_contain_text(title)
            check(title)
        client.send("sheet.close")

        station = client.session.station
        station.submit(lambda: station.instrument.configure(filters="ask", bands_hz=[3e9, 4.4e9]))
        press(page, "Single")
        expect(page.get_by_role("dialog", name="needs a hand")).to_contain_text("filter")
        check("the question")
        press(page, "Done, go on")
        expect(page.locator("#trust")).to_contain_text("All 21 points can be trusted")
