import re

import pytest

from exact_thd.companion import Correction, Qualification, check, record
from exact_thd.companion._output import RECORD_KEY, RUNNER_VARIABLE

RIGHT = check.digits("right", "1.0", 1.0, "sum")
WRONG = check.digits("wrong", "1.0", 2.0, "sum")
KNOWN_WRONG = check.digits("known", "1.0", 2.0, "sum", expected=False)
CURED = check.digits("cured", "1.0", 1.0, "sum", expected=False)


@pytest.mark.parametrize(
    ("id", "checks", "finding", "verdict"),
    [
        ("a-eq-1", [RIGHT], None, "reproduced"),
        ("a-fig-1", [RIGHT], None, "redrawn"),
        ("a-eq-1", [RIGHT, KNOWN_WRONG], Correction("P.", "H."), "corrected"),
        ("a-claim-b", [RIGHT], Qualification("P.", "H."), "qualified"),
        ("a-eq-1", [RIGHT, WRONG], None, "failed"),
        ("a-table-1", [RIGHT, KNOWN_WRONG, WRONG], Correction("P.", "H."), "failed"),
        ("a-table-1", [RIGHT, CURED], Correction("P.", "H."), "failed"),
    ],
)
def test_the_verdict_follows_from_the_checks(shown, id, checks, finding, verdict):
    record(id, "title", *checks, finding=finding)
    [(content, metadata)] = shown
    assert metadata[RECORD_KEY]["verdict"] == verdict
    assert f'id="{id}"' in content["text/html"]
    assert f"</span> {verdict}</span>" in content["text/html"]


@pytest.mark.parametrize(
    ("id", "checks", "finding", "message"),
    [
        ("a-eq-1", [], None, "expected to agree"),
        ("a-eq-1", [KNOWN_WRONG], Correction("P.", "H."), "expected to agree"),
        ("a-eq-1", [RIGHT, KNOWN_WRONG], None, "needs a finding"),
        ("a-eq-1", [RIGHT], Correction("P.", "H."), "expected to disagree"),
        ('a-eq-"', [RIGHT], None, "not of the form"),
    ],
)
def test_an_entry_without_its_evidence_is_refused(shown, id, checks, finding, message):
    with pytest.raises(ValueError, match=message):
        record(id, "title", *checks, finding=finding)


def test_a_failure_stops_a_readers_notebook(shown, monkeypatch):
    monkeypatch.delenv(RUNNER_VARIABLE)
    with pytest.raises(AssertionError, match=r"a-eq-1 \[wrong\]: printed 1.0, computed 2"):
        record("a-eq-1", "title", WRONG)


def test_text_stays_text(shown):
    record("a-eq-1", "<script>", check.holds("<b>", "<i>", "$a<b$", "`<u>`", agrees=True))
    page = shown[0][0]["text/html"]
    assert not any(tag in page for tag in ("<script>", "<b>", "<i>", "<u>", "a<b"))


@pytest.mark.parametrize(
    ("lead", "line"),
    [
        (check.digits("a", "-48.3 %", -0.4834, "sum"), "printed −48.3\xa0% · computed −48.34\xa0%"),
        (check.close("a", 0.001, 0.001 - 2e-15, "sum"), "printed 0.001 · computed 0.001"),
        (check.close("a", [1, 2], [1, 2], "sum"), "worst of 2: printed 2 · computed 2"),
        (check.close("a", -2j, -2j, "sum"), "printed −2.0i · computed −2.0i"),
        (check.holds("a", "none", "5 Hz", "sum", agrees=True), "printed: none · computed: 5\xa0Hz"),
    ],
)
def test_the_closed_line_reads_right(shown, lead, line):
    record("a-eq-1", "title", lead)
    glance = re.search('xt-glance">(.*)</summary>', shown[0][0]["text/html"])[1]
    assert re.sub("<.*?>", "", glance) == line
