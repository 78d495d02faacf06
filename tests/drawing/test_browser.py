"""`pyzx.draw`'s d3 output and our stepper, in a real browser that talks only to a server of our own."""

import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
import pyzx as zx

import pyzx_zxw as zxw

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright, of the test extra, is missing.")

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
D3 = Path(zx.__file__).parent / "js" / "d3.v5.min.js"
FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]
HOSTILE = "</script>'\"\\$"

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="There is no chromium on the PATH.")


@pytest.fixture(scope="module")
def browser():
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with playwright.sync_playwright() as driver:
        # Chromium has no sandbox for root.
        chromium = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS, chromium_sandbox=not is_root)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Serves `tmp_path` on loopback. An error on the console, or a request elsewhere, fails the test."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
    origin, page, errors = f"http://127.0.0.1:{server.server_port}/", browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.route(lambda url: not url.startswith(origin), lambda route: route.abort())

    def show(body):
        head = '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">'
        (tmp_path / "index.html").write_text(head + body, encoding="utf-8")
        page.goto(origin)
        return page

    yield show
    page.close()
    server.shutdown()
    server.server_close()
    assert not errors


def test_pyzx_draws_our_labels_with_d3(visit, tmp_path, monkeypatch):
    if not D3.exists():
        pytest.skip("This PyZX comes without its copy of d3.")
    q, shown = zxw.Calculus(2), []
    g = q.z_spider(1, 1, [zxw.new_var(HOSTILE)]) >> q.x_spider(1, 1, 1) >> q.z_box(1, 1, 3) >> q.triangle()
    g.set_vdata(1, "name", HOSTILE + "\n")
    monkeypatch.setattr(zx.settings, "mode", "notebook")
    monkeypatch.setattr(zx.drawing, "HTML", str, raising=False)
    monkeypatch.setattr(zx.drawing, "display", shown.append, raising=False)
    zx.draw(g, vdata=["name"])

    # The page imports d3 as a module from the web. The import map leads it to PyZX's copy instead.
    shutil.copy(D3, tmp_path / "d3.js")
    head = '<script src="d3.js"></script>'
    urls = {url.split('"')[0] for url in shown[0].split('import("')[1:]}
    mapping = ", ".join(f'"{url}": "./module.js"' for url in urls)
    (tmp_path / "module.js").write_text("export function then(resolve) { resolve(window.d3); }")
    page = visit(f'{head}<script type="importmap">{{"imports": {{{mapping}}}}}</script>{shown[0]}')
    page.wait_for_selector("svg text", state="attached")
    texts = page.locator("svg text").all_text_contents()
    assert {"‹/script›’”⧵＄", "K1", "3", "Δ"} <= {*texts}
    assert any("name" in text and "‹/script›" in text for text in texts)


def test_steppers_step_and_leave_each_other_alone(visit):
    q = zxw.Calculus(3)
    rule = zxw.define_rule(q.v_box() >> q.v_box(), q.v_box(), HOSTILE)
    g = q.x_spider(1, 1, 2)
    for _ in range(9):
        g += q.v_box()
    g.set_vdata(1, "name", HOSTILE)
    proof = zxw.Derivation(g)
    proof.run(rule)
    page = visit(zxw.draw(proof, labels=True).to_html() * 2)
    first, second = page.locator("form").all()

    def boxes(stepper):
        texts = stepper.locator("> div:visible svg text").all_text_contents()
        assert {"K₂", "=", HOSTILE, f"1 {HOSTILE}"} <= {*texts}
        return texts.count("V")

    assert boxes(first) == 9 + 8
    for _ in range(2):
        first.locator("label .zxw-next:visible").click()
    assert (boxes(first), boxes(second)) == (7 + 6, 9 + 8)
    first.locator("label .zxw-back:visible").click()
    second.locator("label").last.click(position={"x": 5, "y": 5})
    assert (boxes(first), boxes(second)) == (8 + 7, 2 + 1)
    page.keyboard.press("ArrowLeft")
    assert boxes(second) == 3 + 2
    assert not page.locator("script").count()
