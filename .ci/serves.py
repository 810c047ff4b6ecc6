"""The command that is given must start a workbench that serves a page, with its style and its scripts."""

import re
import signal
import subprocess
import sys
from urllib.parse import urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

command = [sys.argv[1], "serve", "ambulance", "--no-browser", "--folder", "workspace"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
    try:
        link = server.stdout.readline().split()[-1]
        browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
        page = browser.open(link, timeout=60).read().decode()
        assert ".sheet-of-work" in page and ".verdict" in page
        scripts = re.findall(r'<script defer src="(.*?)"', page)
        assert scripts and all(browser.open(urljoin(link, script), timeout=60).read() for script in scripts)
    finally:
        server.send_signal(signal.SIGINT)
