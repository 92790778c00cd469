"""What the tests of the practice site share."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import cache
from html.parser import HTMLParser

# One bank with fixed givens, so that the tests know its answers: K_c = [B, AB] = [1 2; 2 -8].
BANK = """
title = "Our <own> course"
minutes = 20

[[question]]
family = "controllability"
givens = { A = "[0 1; -2 -3]", B = "[1; 2]" }
parts = { Kc = 2, determinant = 1, controllable = 1 }
"""
RIGHT = {"1a": "[1 2; 2 -8]", "1b": "-12", "1c": "yes"}
SLIPPED = {"1a": "[1 2; 2 -7]", "1b": "-11", "1c": "yes"}


@cache
def plain_course():
    from grader.practice.course import load_course

    return load_course()


def bank_file(folder, text=BANK):
    (folder / "ours.toml").write_text(text, encoding="utf-8")
    return folder / "ours.toml"


@contextmanager
def served(*options, command="serve"):
    """A real `kalmark serve`: its process and its address."""
    start = [sys.executable, "-m", "kalmark", command, "--port=0", "--no-browser", "-j1"]
    with subprocess.Popen(
        [*start, *map(str, options)], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            found = re.search(r"http://127\.0\.0\.1:\d+(/\w+/)?", process.stdout.readline())
            assert found, process.stderr.read()
            yield process, found[0]
        finally:
            process.terminate()


class Page(HTMLParser):
    """A response as a browser with no JavaScript has it: `fields` are what its form would send."""

    def __init__(self, response):
        super().__init__()
        self.html, self.status = response.text, response.status_code
        self.tags, self.fields, self._texts, self._textarea = [], {}, [], None
        self.feed(self.html)
        self.text = " ".join("".join(self._texts).split())

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]

    def count(self, css_class):
        return sum(css_class in classes.split() for classes in self.values("class"))

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.append((tag, attributes))
        sent = attributes.get("type") != "radio" or "checked" in attributes
        if tag == "input" and "name" in attributes and sent:
            self.fields[attributes["name"]] = attributes.get("value", "")
        self._textarea = attributes["name"] if tag == "textarea" else None

    def handle_data(self, data):
        if self._textarea:
            self.fields[self._textarea], self._textarea = data.removeprefix("\n"), None
        else:
            self._texts.append(data)


def toy_app():
    """For the workers' tests. It says which process it is, or does what it is told."""

    def app(environ, start_response):
        body = environ["wsgi.input"].read()
        match body:
            case b"hang":
                time.sleep(600)
            case b"die":
                os._exit(1)
        start_response("200 OK", [("Process", str(os.getpid()))])
        return [body]

    return app
