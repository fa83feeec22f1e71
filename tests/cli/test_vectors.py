"""Every capture in tests/vectors gives the answers beside it, which come from an independent encoder."""
import json

import pytest
from conftest import VECTORS

each_vector = pytest.mark.parametrize("capture", sorted(VECTORS.glob("*.sr")), ids=lambda path: path.stem)


def answers(capture):
    return json.loads(capture.with_suffix(".json").read_text())


def trimmed(result, answer):
    """The result without the keys that the answer does not mention. Lists keep their length."""
    if isinstance(result, dict) and isinstance(answer, dict):
        return {key: trimmed(value, answer[key]) for key, value in result.items() if key in answer}
    if isinstance(result, list) and isinstance(answer, list):
        return [trimmed(*pair) for pair in zip(result, answer)] + result[len(answer):]
    return result


def test_each_capture_has_answers_and_each_answer_a_capture():
    captures = {path.stem for path in VECTORS.glob("*.sr")}
    assert captures and captures == {path.stem for path in VECTORS.glob("*.json")}


@each_vector
def test_stats(cunetmon, capture):
    answer = answers(capture)
    assert trimmed(cunetmon.stats(capture, *answer["options"]), answer["stats"]) == answer["stats"]


@each_vector
def test_events(cunetmon, capture):
    answer = answers(capture)
    events = cunetmon.events(capture, *answer["options"])
    times = [event["t"] for event in events]
    assert times and times == sorted(times)
    for kind in sorted({event["event"] for event in answer.get("events", [])}):
        wanted = [event for event in answer["events"] if event["event"] == kind]
        assert trimmed([event for event in events if event["event"] == kind], wanted) == wanted
