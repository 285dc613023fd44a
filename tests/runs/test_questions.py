import os

import psutil
import pytest

from railsite import runs
from railsite.depots import solve
from railsite.errors import InputError, RailsiteError
from railsite.runs import questions
from runs.support import EXACT, eventually, is_gone, saved, small_case, workers_of


@pytest.fixture(scope="module", autouse=True)
def no_worker_is_left():
    runs.shutdown()
    yield
    runs.shutdown()
    assert not answerers()


def answerers() -> list[psutil.Process]:
    return workers_of(module="railsite.runs.question_worker")


def test_an_answer_comes_from_a_worker_and_is_remembered_by_contents():
    run_id = saved()
    result = runs.load_result(run_id)
    answer = runs.ask(result.scenario, "same", time_limit=5)
    assert answer.result(60).cost == pytest.approx(3300)
    assert answerers()
    copy = type(result).from_record(result.case, result.options, result.to_record())
    assert runs.ask(copy.scenario, "same", time_limit=5) is answer

    unsaved = solve(small_case(), EXACT, plan={"W": 50, "M": 50})
    assert runs.ask(unsaved.scenario, "same", time_limit=5).result(60).cost == pytest.approx(4500)


def test_an_error_keeps_its_kind_and_its_words():
    with pytest.raises(InputError, match="no scenario 'other'"):
        runs.ask(solve(small_case(), EXACT).scenario, "other").result(60)


def test_background_work_gives_way():
    result = solve(small_case(), EXACT)
    runs.ask(result.today).result(60)
    urgent = answerers()
    assert runs.ask_in_background(result.refined).result(60).scenario_costs == pytest.approx([3300])
    (background,) = set(answerers()) - set(urgent)
    assert background.nice() > urgent[0].nice() or urgent[0].nice() == 19
    # In a session of its own, Linux would give it a full share all the same.
    assert (os.getsid(background.pid), os.getpgid(background.pid)) == (os.getsid(0), background.pid)


def test_a_stuck_question_holds_up_no_other_and_is_put_again_once_it_has_failed(monkeypatch):
    monkeypatch.setattr(questions, "_RETRY_SECONDS", 0)
    result = solve(small_case(), EXACT)
    runs.shutdown()
    questions.QUESTIONS.warm_up()
    (stuck,) = eventually(answerers)
    stuck.suspend()
    slow = runs.ask(result.refined)
    eventually(lambda: len(answerers()) == 2)
    assert runs.ask(result.today).result(60).cost == pytest.approx(3300)
    assert not slow.done()

    stuck.kill()
    with pytest.raises(RailsiteError, match="solver process"):
        slow.result(60)
    assert is_gone(stuck)
    assert eventually(lambda: runs.ask(result.refined) is not slow)
    assert runs.ask(result.refined).result(60).scenario_costs == pytest.approx([3300])
