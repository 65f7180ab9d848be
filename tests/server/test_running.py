import http.client
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qs, urlsplit

import pytest
from selenium.webdriver import Keys

from tests.browsing import downloaded, press, texts, until
from tests.helpers import PROGRAM


class Server:
    def __init__(self, folder, decisions):
        command = [*PROGRAM, "serve", folder, "--port", "0", "--decisions", decisions, "--backend", "cpu", "-q"]
        self.process, self.decisions = subprocess.Popen(command, stdout=subprocess.PIPE, text=True), decisions
        self.address = self.process.stdout.readline().strip()
        self.port, self.token = urlsplit(self.address).port, parse_qs(urlsplit(self.address).query)["token"][0]

    def ask(self, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        data = json.dumps(body) if isinstance(body, dict | list) else body
        headers = {"Authorization": f"Bearer {self.token}"} | {
            name.replace("_", "-"): value for name, value in headers.items()
        }
        connection.request("GET" if body is None else "POST", path, data, headers)
        answer = connection.getresponse()
        return answer.status, json.loads(answer.read())

    def decide(self, source, target, was=None):
        now = {"source": source, "status": "accepted", "targets": [target], "comment": ""}
        return self.ask("/api/decisions", {"changes": [{"was": was, "now": now}]})

    def on_disk(self):
        found = json.loads(self.decisions.read_bytes())["decisions"] if self.decisions.exists() else []
        return {decision["source"]: decision["status"] for decision in found}


@pytest.fixture(scope="module")
def server(folder, tmp_path_factory):
    running = Server(folder, tmp_path_factory.mktemp("served") / "decisions.json")
    with running.process:
        yield running
        running.process.kill()


def test_the_api_answers_as_the_model_does(server, model):
    assert server.address.startswith("http://127.0.0.1:")
    due = [vars(answer) for answer in model.translate("carte de crédit", 2)]
    assert server.ask("/api/translate", {"expression": "carte de crédit", "top": 2}) == (200, {"translations": due})
    assert server.ask("/api/translate?expression=carte+de+cr%C3%A9dit&top=2")[1] == {"translations": due}
    assert server.ask("/api/translate", {"expressions": ["carte de crédit", "", "\ud800"], "top": 2})[1] == {
        "results": [due, [], []]
    }
    found = server.ask("/api/concordance", {"expression": "credit card", "reverse": True, "offset": 1, "limit": 2})[1]
    assert (found["total"], found["groups"]) == (5, [{"translation": "carte de crédit", "count": 5}])
    assert [line["pair"] for line in found["lines"]] == [
        line.pair for line in model.concordance("credit card", reverse=True)[1:3]
    ]
    assert found["lines"][0]["target"][slice(*found["lines"][0]["target_spans"][0])].lower() == "carte de crédit"
    first, empty = server.ask("/api/align", {"pairs": [["le rapport", "the report"], ["", "x"]]})[1]["alignments"]
    assert (first["links"], first["target"], empty["score"]) == ([[0, 0], [1, 1]], ["the", "report"], None)
    assert server.ask("/api/align?pair=3")[1]["alignments"][0]["links"] == [
        list(link) for link in model.align()[2].links
    ]


@pytest.mark.parametrize("path", ["/", "/api/translate?expression=a", "/api/glossary", "/api/decisions", "/nothing"])
def test_it_wants_its_token_its_host_and_its_origin(server, path):
    assert server.ask(path, Authorization="Bearer wrong")[0] == server.ask(path, Authorization="")[0] == 401
    assert server.ask(path, Host="other.example")[0] == server.ask(path, Host="127.0.0.1.other.example")[0] == 403
    assert server.ask(path, Origin="http://other.example")[0] == server.ask(path, Origin="null")[0] == 403


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        ("translate", "{", 400, "not JSON"),
        ("translate", "[" * 100_000, 400, "not JSON"),
        ("translate", [], 400, "JSON object"),
        ("translate", {}, 400, "`expression` is missing"),
        ("translate", {"expression": 1}, 400, "must be a text"),
        ("translate", {"expression": "a", "top": 0}, 400, "between 1 and"),
        ("translate", {"expresion": "a"}, 400, "no field"),
        ("translate", {"expressions": ["a"] * 1001}, 413, "limit of 1,000"),
        ("align", {"pairs": [["a"]]}, 400, "list of 2 texts"),
        ("align", {"pair": 999}, 400, "between 1 and 110"),
        ("decisions", {"changes": [{"was": None, "now": {"source": "a"}}]}, 400, "`status`"),
        ("decisions", {"changes": [1]}, 400, "needs `was`"),
        ("export?format=pdf", None, 400, "choose one of"),
    ],
    ids=range(13),
)
def test_a_malformed_request_is_told_why(server, path, body, status, cause):
    found = server.ask(f"/api/{path}", body)
    assert found[0] == status and cause in found[1]["error"]


def test_a_large_request_is_refused_before_it_is_sent(server):
    assert server.ask("/api/translate", "", Content_Length=str(2**30))[0] == 413


def test_the_live_page_in_two_tabs(server, browser):
    browser.get(server.address)
    first, second = until(lambda: texts(browser, ".source"))[:2]
    until(lambda: texts(browser, ".links"))
    browser.find_element("css selector", ".links").click()
    assert until(lambda: texts(browser, ".picture line")) and texts(browser, "#detail mark")
    press(browser, Keys.ESCAPE)
    press(browser, "a")
    until(lambda: server.on_disk().get(first) == "accepted")

    one = browser.current_window_handle
    browser.switch_to.new_window("tab")
    browser.get(server.address)
    until(lambda: texts(browser, ".accepted .source") == [first])
    press(browser, "rr")
    until(lambda: server.on_disk().get(second) == "rejected")
    browser.close()
    browser.switch_to.window(one)
    press(browser, "u")
    until(lambda: texts(browser, ".rejected .source") == [first, second])
    assert server.on_disk()[first] == "rejected"

    press(browser, "f")
    press(browser, "le rapport", Keys.ENTER)
    until(lambda: texts(browser, "#detail h2") == ["le rapport"])
    press(browser, "a")
    browser.execute_script("document.getElementById('format').value = 'phrase'")
    press(browser, "x")
    assert (
        downloaded(browser, "glossary-phrase.xlsx").startswith(b"PK") and server.on_disk()["le rapport"] == "accepted"
    )
    browser.get("about:blank")


def test_nothing_confirmed_is_lost_and_a_damaged_file_is_not_written_over(server):
    assert server.decide("x", "first")[1]["saved"] == 1
    assert server.decide("x", "second")[1]["conflicts"][0]["decision"]["targets"] == ["first"]
    whole = server.decisions.read_bytes()
    server.decisions.write_bytes(whole[:-9])
    assert server.decide("y", "z")[0] == 503 and server.decisions.read_bytes() == whole[:-9]
    server.decisions.write_bytes(whole)

    def confirmed(number):
        if number == 40:
            server.process.kill()
        try:
            return server.decide(f"term {number}", "x")[0] == 200
        except (OSError, http.client.HTTPException, ValueError):
            return False

    with ThreadPoolExecutor(8) as pool:
        done = {f"term {number}" for number, is_saved in enumerate(pool.map(confirmed, range(80))) if is_saved}
    assert len(done) > 25 and done <= server.on_disk().keys()
