from hkgis.qgis_plugin import findings
from tests.qgis_plugin.builders import Feedback


def test_the_gravest_notice_and_then_the_verdict_come_last():
    notices = [{"severity": word, "message": word} for word in ("grave", "warning", "note")]
    verdict = {"decision": "measure_first", "reason": "No depth was measured."}
    feedback = Feedback()
    findings.tell({"notices": notices, "verdict": verdict, "screening": True}, feedback)
    last = "Verdict: Measure first (screening estimate). No depth was measured."
    assert feedback.log == ["note", "warning", "Serious: grave", last]


def test_an_older_programs_summary_is_still_told():
    feedback = Feedback()
    findings.tell({"warnings": ["Shallow."], "plant": None}, feedback)
    assert feedback.log == ["Shallow."]
