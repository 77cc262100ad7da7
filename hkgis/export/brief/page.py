"""Putting the brief together."""

import datetime
from pathlib import Path

from hkgis.export.brief import advice
from hkgis.export.brief.figures import figures_of
from hkgis.export.brief.grounds import grounds_of
from hkgis.export.brief.places import map_of, table_of
from hkgis.export.report.page import asset, templates
from hkgis.export.spoken import decision_in, language_of, translation_note
from hkgis.language import Language
from hkgis.results import Results


def write_brief(results: Results, path: Path) -> None:
    """Write one HTML file, which has no script and needs no other file."""
    language = language_of(results)
    say, summary = language.say, results.summary
    decision = (summary["verdict"] or {}).get("decision")
    measured, assumed = grounds_of(results, language)
    page = templates().get_template("brief.html")
    html = page.render(
        language=language,
        name=results.name,
        kind=say("Brief on turbines in the river's current"),
        screening=say("Screening estimate") if summary["screening"] else "",
        date=language.date(datetime.date.today()),
        decision=decision or "",
        verdict=decision_in(language, decision),
        meaning=advice.meaning(results, language),
        why=advice.why(results, language),
        warnings=(say("Before you rely on this"), advice.warnings(results, language)),
        figures=figures_of(results, language),
        ends=[say("Estimate"), say("Optimistic (P10)"), say("Conservative (P90)")],
        map=map_of(results, language),
        table=table_of(results, language),
        grounds={say("What was measured"): measured, say("What was assumed"): assumed},
        steps=(say("The next step"), advice.next_steps(results, language)),
        terms=(say("Terms"), _terms(results, language)),
        footer=[
            say(
                "Computed with hkgis {name}. The engineer's full report, in English, has every "
                "method and assumption.",
                name=summary["version"],
            ),
            translation_note(language),
        ],
        style=asset("summary.css") + asset("charts.css") + asset("brief.css"),
    )
    path.write_text(html, encoding="utf-8", errors="replace", newline="\n")


def _terms(results: Results, language: Language) -> dict[str, str]:
    say = language.say
    of_a_verdict = {
        say("Optimistic (P10), conservative (P90)"): say(
            "The two ends of a range. One outcome in ten is better than the optimistic end, and "
            "one in ten is worse than the conservative end."
        ),
        say("Cost of a kWh"): say(
            "All that is spent over the project's life, with interest, divided by the energy."
        ),
        "kWh, MWh, GWh, kW": say(
            "A kWh is the unit of energy on an electricity bill. A MWh is a thousand kWh, and a "
            "GWh is a million. A kW is a unit of power: one kWh in each hour."
        ),
        say("Price to beat"): say("The turbines pay only if a kWh costs less than this."),
    }
    terms = of_a_verdict if results.summary["verdict"] else {}
    terms[say("Discharge")] = say(
        "The water that the river carries, in cubic metres a second (m³/s)."
    )
    if results.summary["screening"]:
        terms[say("Screening estimate")] = say(
            "A first look, made without measured depths. Use it to decide whether to measure, "
            "not to design or finance a plant."
        )
    if results.summary["river"]:
        terms[say("River km")] = say("The distance along the river from the study's upstream end.")
    return terms
