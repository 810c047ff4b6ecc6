"""A workbench that a test starts, and a user who works it in a browser."""

import re
import signal
import subprocess
from urllib.parse import urlsplit

from kit import CALLOUT
from playwright.sync_api import expect

PATIENCE = 180_000
expect.set_options(timeout=PATIENCE)
CALLS = 'idle = "base"\nlate_limit_minutes = 60\n[emergencies]\ntarget_minutes = 15\n'
CALLS += 'batches = [{ from = "08:00", to = "15:00", count = 6 }]\n'
PLACES = "region,name,x,y\nA,Aston,0,0\nB,Bexley,6000,0\nC,Corby,9000,7000\n"
CREWS = ["N1,A,08:00,16:00,,,,1,all", "N2,A,08:00,16:00,,,,1,all"]


class Server:
    def __init__(self, folder, *arguments):
        self.folder = folder
        self.arguments = arguments
        self.start()

    def start(self):
        command = [*CALLOUT, "serve", "--no-browser", "--folder", self.folder / "workspace", *self.arguments]
        self.errors = self.folder / "errors.txt"
        with self.errors.open("w") as errors:
            self.process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=errors, text=True)
        found = re.search(r"http\S+", self.process.stdout.readline())
        assert found, self.errors.read_text()
        self.link = found[0]
        self.port = urlsplit(self.link).port
        self.home = f"http://127.0.0.1:{self.port}"
        self.secret = self.link.partition("key=")[2]

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        self.process.communicate(timeout=60)
        assert "Traceback" not in self.errors.read_text(), self.errors.read_text()


class User:
    """Any error in the page, any dialog, and any request to another host is `trouble`."""

    def __init__(self, browser, server):
        self.server = server
        self.trouble = []
        self.page = page = browser.new_page(viewport={"width": 1366, "height": 720})
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", self.trouble.append)
        page.on("dialog", lambda dialog: (self.trouble.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda line: "Content Security Policy" in line.text and self.trouble.append(line.text))
        page.on("request", lambda request: self._note(request.url))
        page.on("websocket", lambda socket: self._note(socket.url))
        page.goto(server.link)

    def _note(self, url):
        if urlsplit(url).hostname not in (None, "127.0.0.1"):
            self.trouble.append(url)

    def open(self, path):
        self.page.goto(self.server.home)
        self.fill("Path", path)
        self.press("Open")
        self.page.wait_for_url("**/service/**")

    def go(self, tab):
        self.page.get_by_role("navigation").get_by_role("link", name=tab, exact=True).click()
        self.page.wait_for_url(f"**/{tab.lower()}")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).first.click()

    def fill(self, label, value, nth=0):
        self.page.get_by_label(label, exact=True).nth(nth).fill(str(value))

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).click()
        self.page.get_by_role("option", name=option).click()
        expect(self.page.get_by_role("option")).to_have_count(0)

    def drop(self, zone, files):
        self.page.wait_for_function("window.did_handshake")
        self.page.locator("input[type=file]").nth(zone).set_input_files(files)

    def sees(self, words):
        expect(self.page.get_by_text(words).first).to_be_visible()
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def cell(self, row, column):
        return self.page.locator(f'[row-id="row-{row}"] [col-id="{column}"]')

    def type_in(self, row, column, text):
        self.cell(row, column).dblclick()
        self.cell(row, column).locator("input").fill(text)
        self.page.keyboard.press("Enter")

    def has_changes(self, *words):
        expect(self.page.locator("aside li p")).to_have_text(list(words))

    def answer(self):
        """The sentences of the study on the page, once it has ended."""
        expect(self.page.locator(".verdict").first).to_be_visible()
        return self.page.locator("#answer .cautions p, .verdict > span:last-child, .findings li").all_inner_texts()

    def download(self, name, path):
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name=name, exact=True).click()
        download.value.save_as(path)
        return path
