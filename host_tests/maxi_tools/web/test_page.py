"""The page in headless Chromium, served by the `maxi web` command."""

import re

import pytest
from playwright.sync_api import expect, sync_playwright

from host_tests.maxi_tools import room
from host_tests.programs import program
from maxi_tools.notation import telegrams

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
LIT = re.compile(r"^\d+ %$")
SWITCH_AND_LAMP = """
[nodes.switch]
object = "lamp"
id = "Q0001"
[nodes.lamp]
object = "lamp"
id = "Q0101"
subscribe = "Q0001"
"""


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def page(browser):
    """No script may fail on it, and it may load nothing from elsewhere."""
    page = browser.new_page(viewport={"width": 1300, "height": 900})
    page.set_default_timeout(60_000)
    complaints, hosts = [], set()
    page.on("pageerror", complaints.append)
    page.on("console", lambda said: "WebSocket" in said.text or complaints.append(said.text))
    page.on("request", lambda request: hosts.add(request.url.split("/")[2].partition(":")[0]))
    yield page
    page.close()
    assert (complaints, hosts) == ([], {"127.0.0.1"})


@pytest.fixture
def open_page(page, start):
    def open_page(*arguments):
        process = start("web", "--port", 0, *arguments)
        page.goto(process.first_line.split()[-1])
        expect(page.locator("#link")).to_have_text("Live")
        return process

    return open_page


def card(page, name):
    return page.get_by_role("article", name=name, exact=True)


def level(page, name):
    return card(page, name).locator(".level")


def click(page, name, label):
    card(page, name).get_by_role("button", name=label, exact=True).click()


def test_a_click_lights_a_lamp_and_its_telegram_can_be_looked_at(page, open_page):
    open_page("--demo")
    expect(level(page, "stair-lamp")).to_have_text("Off")
    bulb = card(page, "stair-lamp").locator(".bulb")
    dark = bulb.evaluate("bulb => getComputedStyle(bulb).boxShadow")
    click(page, "stair-switch", "On")
    expect(level(page, "stair-lamp")).to_have_text(LIT)
    expect(bulb).not_to_have_css("box-shadow", dark)
    expect(level(page, "hall-lamp")).to_have_text("Off")

    click(page, "all-off", "All off")
    page.get_by_label("Filter telegrams").fill("group:255")
    page.get_by_role("option").click()
    # Max-i 16.1 §6a.3.8 prints this telegram: 7DFF101D86, of 250 T.
    expect(page.locator("#waveform-facts")).to_contain_text("7DFF101D86 · 500 µs")
    fields = ["start", "priority 0", "local 0", "identifier 7DFF", "data 1", "data type 003B"]
    expect(page.locator("#fields li")).to_have_text([*fields, "ID check 06"])
    assert page.locator("#trace path").get_attribute("d").count("V") == 2 + 40


def test_the_houses_colour_keypad_contact_and_thermometer(page, open_page):
    open_page("--demo")
    card(page, "lounge-lamp").get_by_label("Colour").fill("#0000ff")
    expect(card(page, "lounge-lamp").locator(".lamp")).to_have_css("--hue", "0 0 255")

    card(page, "table-lamp").get_by_role("slider").fill("3")
    expect(level(page, "table-lamp")).to_have_text("43 %")  # 109 of 255

    for key in "1234":
        click(page, "door-lock", key)
    expect(card(page, "door-lock").get_by_label("Output Unlock: on")).to_be_visible()
    card(page, "door-contact").get_by_role("switch", name="Input 0").click()
    expect(card(page, "door-chime").get_by_label("Output 0: on")).to_be_visible()

    thermometer = card(page, "thermometer")
    expect(thermometer.locator(".reading")).to_have_text(re.compile(r"21\.\d+ °C"))
    thermometer.get_by_role("slider").fill("15.5")
    expect(card(page, "heater").get_by_label("Output 0: on")).to_be_visible()
    expect(thermometer.locator(".scales")).to_contain_text(re.compile(r"15\.\d+ to 21\.\d+ °C"))

    thermometer.get_by_role("slider").fill("50")
    page.get_by_role("button", name="1 node with errors").click()
    page.keyboard.press("Enter")
    expect(page.locator("#details-errors")).to_have_text("Errors: value too high")
    expect(page.locator("#settings div").filter(has_text="heartbeat")).to_contain_text("2 s")


def test_it_works_by_keyboard_and_fits_a_phone(page, open_page):
    page.set_viewport_size({"width": 360, "height": 700})
    open_page("--demo")
    card(page, "hall-switch").get_by_role("button", name="hall-switch").focus()
    page.keyboard.press("Tab")
    page.keyboard.down("Space")
    expect(level(page, "hall-lamp")).to_have_text("14 %")  # a long press gives night light
    page.keyboard.up("Space")
    for key in ("Tab", "Tab", "ArrowUp"):
        page.keyboard.press(key)
    expect(level(page, "lounge-lamp")).to_have_text("16 %")  # and a step of 4 in 255

    page.get_by_label("Filter telegrams").fill("hall-switch")
    page.get_by_role("listbox").press("ArrowDown")
    expect(page.locator("#waveform-title")).to_have_text("Q0001 LAMPCTRL night light")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_markup_from_a_file_or_the_bus_stays_text(page, open_page, start, bus_file, maxi):
    name, unit, text = "<img src=x onerror=alert(1)>", "<b>bar</b>", "<i>hello</i>"
    sensor = 'object = "adda"\nid = "RM1T1"\nsource = "temperature"\nheartbeat = 0.5'
    path = bus_file(f'[nodes."{name}"]\n{sensor}\nunit = "{unit}"')
    bus = re.search(r"sim:\d+", start("sim", path, "--port", 0).first_line)[0]
    open_page("--bus", bus, "--file", path)
    expect(card(page, name).locator(".reading")).to_contain_text(unit)
    maxi("send", "Q0009", text, "--type", "ASCII", "--bus", bus)
    page.get_by_label("Filter telegrams").fill("hello")
    page.get_by_role("option").click()
    expect(page.locator("#waveform-title")).to_contain_text(text)
    page.get_by_label("Filter telegrams").fill("")
    expect(page.get_by_role("option").first).to_contain_text(name)
    click(page, name, name)
    expect(page.locator("#details-title")).to_have_text(name)
    assert page.locator("img[src=x], i, b:text('bar')").count() == 0


def test_a_bus_elsewhere_is_operated_and_its_loss_is_plain(page, open_page, start, bus_file):
    path = bus_file(SWITCH_AND_LAMP)
    simulator = start("sim", path, "--port", 0)
    port = re.search(r"sim:(\d+)", simulator.first_line)[1]
    web = open_page("--bus", f"sim:{port}")
    expect(level(page, "Q0101")).to_have_text("Off")
    click(page, "Q0001", "On / off")
    expect(level(page, "Q0101")).to_have_text(LIT)
    assert any(line.startswith("lamp: level") for line in simulator.stdout)

    simulator.terminate()
    expect(page.locator("#banner")).to_contain_text("The bus is lost")
    expect(card(page, "Q0001").get_by_role("button", name="On / off")).to_be_disabled()
    start("sim", path, "--port", port)
    expect(page.locator("#banner")).to_be_hidden()
    expect(level(page, "Q0101")).to_have_text("Off")

    web.terminate()
    expect(page.locator("#banner")).to_contain_text("No contact with maxi web")
    assert web.wait(60) == 0
    start("web", "--bus", f"sim:{path}", "--port", page.url.split(":")[2].strip("/"))
    expect(level(page, "lamp")).to_have_text("Off")
    expect(page.get_by_role("article")).to_have_count(2)


def test_a_token_is_asked_for_and_taken_out_of_the_address(page, start, bus_file, monkeypatch):
    monkeypatch.setenv("MAXI_WEB_TOKEN", "a-made-up-token-for-a-test")
    web = start("web", "--bus", f"sim:{bus_file(SWITCH_AND_LAMP)}", "--port", 0)
    address = web.first_line.split()[-1]
    page.goto(address.partition("#")[0])
    expect(page.locator("#banner")).to_contain_text("needs its token")
    assert page.get_by_role("article").count() == 0
    page.goto(address)
    expect(level(page, "lamp")).to_have_text("Off")
    assert "token" not in page.url


def test_the_log_keeps_only_its_newest_rows_unless_it_is_paused(page, open_page, bus_file):
    def flood(first):
        page.evaluate(
            """async ([first, hex]) => {
                const same = { at: 0, hex, priority: 0, ok: true };
                const row = (number) => ({ ...same, number, text: `row-${number}.` });
                const rows = Array.from({ length: 5000 }, (_, place) => row(first + place));
                (await import("./log.js")).add({ rows, skipped: 7 });
            }""",
            [first, telegrams.compose("Q0001", "LAMPCTRL", {"levels": [85] * 512})],
        )

    open_page("--bus", f"sim:{bus_file(SWITCH_AND_LAMP)}")
    rows, wanted = page.get_by_role("option"), page.get_by_label("Filter telegrams")
    flood(10_000)
    expect(rows).to_have_count(200)
    expect(rows.first).to_contain_text("row-14999.")
    page.get_by_role("button", name="Pause").click()
    flood(20_000)
    expect(page.locator("#skipped")).to_contain_text("14")
    for number, count in ((13_999, 0), (14_000, 1)):
        wanted.fill(f"row-{number}.")
        expect(rows).to_have_count(count)
    rows.click()
    expect(page.locator("#trace .bits")).to_contain_text("01010101" * 512)
    wanted.fill("")
    page.get_by_role("button", name="Resume").click()
    expect(rows.first).to_contain_text("row-24999.")


def test_a_rooms_cards_have_only_its_connected_pins(page, open_page, bus_file):
    open_page("--bus", f"sim:{bus_file(room.sections())}")
    window, fan = (page.get_by_role("article", name=f"room.{n}") for n in ("window", "fan"))
    expect(window.get_by_role("switch")).to_have_text(["1"])
    window.get_by_role("switch").click()
    expect(fan.get_by_role("img")).to_have_attribute("aria-label", "Output 1: on")
    expect(window.get_by_role("switch")).to_be_checked()


def test_a_furnished_room_has_cards_for_its_blind_and_its_quantities(page, open_page, bus_file):
    open_page("--bus", f"sim:{bus_file(room.FURNISHED + room.METER)}")
    card(page, "room.blind").get_by_role("button", name="Up").click()
    card(page, "room.air.temperature").get_by_role("slider").fill("24.5")
    card(page, "cellar.mains.energy").get_by_role("button", name="Add 10 pulses").click()
    expect(card(page, "room.air.temperature").locator(".reading")).to_have_text("24.5 °C")
    expect(card(page, "cellar.mains.energy").locator(".reading")).to_have_text("123456799 Wh")
    expect(level(page, "room.blind")).to_have_text("100 % open")
    expect(page.locator(".card.bare")).to_be_hidden()
