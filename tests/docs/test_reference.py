import re

from spi.scenario.read.document import load_scenario, parse_scenario
from spi.scenario.schema import definitions, description, expected, keys_of
from tests.scenario.samples import ROOT

FORMAT, LINKS, OPERATIONS, INCLUDING, EDITS = (
    (ROOT / f"docs/reference/{page}.md").read_text(encoding="utf-8")
    for page in ("format", "links", "operations", "including", "edits")
)


def test_the_examples_of_the_reference_form_one_scenario():
    blocks = re.findall(r"```yaml\n(?!#)(.*?)```", FORMAT + LINKS, re.DOTALL)
    scenario = parse_scenario("spi: 1\n" + "".join(blocks))
    assert [stop.at for stop in scenario.runs["S1-shuttle"].stops] == ["ZG", "CH", "ZG"]
    assert [stop.at for stop in scenario.runs["S1-north"].stops] == ["LZ", "CH", "ZG"]
    assert len(scenario.links) == 3


def test_the_examples_of_the_operating_rules_form_one_scenario():
    blocks = re.findall(r"```yaml\n(?!#)(.*?)```", OPERATIONS, re.DOTALL)
    scenario = parse_scenario("spi: 1\n" + "".join(blocks))
    assert (len(scenario.closures), scenario.runs["trunk"].units) == (2, 2)
    assert scenario.warnings == ()


def test_the_examples_of_several_files_include_each_other():
    texts = dict(re.findall(r"```yaml\n# (\S+)\n(.*?)```", INCLUDING, re.DOTALL))
    (express,) = load_scenario("works.yaml", texts=texts).runs.values()
    assert [stop.trip.least // 60 for stop in express.stops[1:]] == [5, 4, 6]


def test_the_reference_names_every_key():
    kinds = (kind for kind, entry in definitions().items() if "properties" in entry)
    keys = {key for kind in kinds for key in keys_of(kind)}
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "docs/reference").glob("*.md"))
    named = set(re.findall(r"`(\w+)", pages))
    in_verbs = {
        key for keys in re.findall(r"`\w+: \{([\w, ]+)\}`", EDITS) for key in keys.split(", ")
    }
    assert keys <= named | in_verbs


def test_the_schema_has_words_for_the_messages_about_every_key():
    for kind, entry in definitions().items():
        for key in entry.get("properties", ()):
            assert expected(kind, key) and description(kind, key)
