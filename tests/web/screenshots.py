"""Pictures of the page, with a simulated board.

python -m tests.web.screenshots            makes docs/images/browser.png
python -m tests.web.screenshots FOLDER     every view and wizard step, at two sizes, in both themes
"""

import io
import os
import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.web.browsing import LAPTOP, PHONE, chromium, tab, view
from tests.web.serving import serving

README_PICTURE = Path(__file__).resolve().parents[2] / "docs" / "images" / "browser.png"
VIEWS = ("VSWR", "Return loss", "R and X", "Phase", "Smith", "Uncertainty", "All")
SETTLE_MS = 400
WHOLE = {"width": 1440, "height": 890}  # so that the answers need no scrolling


def trim_an_antenna(client):
    """An antenna that was too long, kept as a memory, and now nearly right."""
    client.send("simulator.trim", length=1.1)
    client.sweep()
    client.send("traces.remember")
    client.send("traces.edit", key="m1", name="Before trimming", note="As it came")
    client.send("simulator.trim", length=1.02)
    client.send("analyst.set_goal", target="2.45 GHz", limit=2)
    client.send("analyst.place", at="2.7 GHz")
    client.send("analyst.select", name="B")
    client.sweep()


def readme_picture(browser):
    with serving(calibrated=False, points=101) as client:
        client.work("wizard.quick")
        trim_an_antenna(client)
        client.send("sweeper.set_mode", mode="run")
        with tab(browser, client.url, device_scale_factor=1.5, viewport=WHOLE) as page:
            page.get_by_label("Magnify the uncertainty bands").select_option("10")
            page.evaluate("document.activeElement.blur()")
            page.wait_for_timeout(2000)
            picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(256, dither=Image.Dither.NONE).save(README_PICTURE, optimize=True)


def tour(browser, folder):
    with (
        serving(str(folder / "no-port"), calibrated=False, points=101) as client,
        tab(browser, client.url, **LAPTOP) as laptop,
        tab(browser, client.url, **PHONE) as phone,
    ):

        def shoot(name, *tabs):
            for size, page in (("laptop", laptop), ("phone", phone)):
                for one in tabs:
                    view(page, one)
                for theme in ("light", "dark"):
                    page.emulate_media(color_scheme=theme)
                    page.wait_for_timeout(SETTLE_MS)
                    whole = not page.locator("dialog[open]").count()
                    page.screenshot(path=folder / f"{size}-{theme}-{name}.png", full_page=whole)

        shoot("no-board")
        client.send("station.look", simulator=True)
        client.until("board", lambda board: board["state"] == "ready")
        shoot("welcome")
        wizard_steps(client, shoot)
        trim_an_antenna(client)
        for name, panel in zip(VIEWS, ("Answers", "Match", "Traces") * 3, strict=False):
            shoot(name.lower().replace(" ", "-"), name, panel)
        client.session.station.simulated.bench.warm(30, detector=1)
        client.sweep()
        shoot("flagged", "VSWR", "Answers")
        client.session.station.simulated.bench.warm(-30, detector=1)
        client.send("simulator.connect", load="faulty_cable")
        client.send("sweeper.set_detail", points=201, samples=2)
        client.sweep()
        shoot("time-domain", "Time domain")
        client.work("wizard.open")
        client.work("wizard.verify", name="match")
        shoot("wizard-start")
        client.send("sheet.close")
        client.send("simulator.plug", plugged=False)
        client.until("board", lambda board: board["state"] == "lost")
        shoot("unplugged")


def wizard_steps(client, shoot):
    client.work("wizard.open")
    for step in ("check", "laws", "kit"):
        client.work("wizard.go", step=step)
        shoot(f"wizard-{step}")
    client.work("wizard.begin")
    client.work("wizard.take", name="short")
    shoot("wizard-standard")
    client.send("wizard.connect", name="short")
    wizard = client.work("wizard.take", name="open")
    shoot("wizard-mistake")
    client.send("wizard.connect", name="open")
    while wizard["step"] == "standards":
        wizard = client.work("wizard.take", name=wizard["current"])
    shoot("wizard-verdict")
    client.work("wizard.save")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as data, chromium() as browser:
        os.environ["SIXPORT_DATA"] = data
        if sys.argv[1:]:
            Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
            tour(browser, Path(sys.argv[1]))
        else:
            readme_picture(browser)
